#include "io/encoding.h"

#include <stdlib.h>
#include <string.h>

enum { END_OF_FILE_MARK = 0x1a, REPLACEMENT = 0xfffd };

static size_t put_utf8(char *to, uint32_t code) {
    static const unsigned char leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    const size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    for (size_t i = length; i-- > 1; code >>= 6)
        to[i] = (char)(0x80 | (code & 0x3f));
    to[0] = (char)(leads[length] | code);
    return length;
}

static size_t from_utf16(const unsigned char *bytes, size_t size, bool little, char *text) {
    const element_type unit = {'u', 2, little != is_little_endian()};
    size_t length = 0;
    for (size_t i = 0; i + 1 < size; i += 2) {
        uint32_t code = (uint32_t)element_value(unit, bytes + i);
        const uint32_t next = i + 3 < size ? (uint32_t)element_value(unit, bytes + i + 2) : 0;
        if (code >> 10 == 0x36 && next >> 10 == 0x37) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            i += 2;
        }
        length += put_utf8(text + length, code >> 11 == 0x1b ? REPLACEMENT : code);
    }
    return length;
}

/* Also drops the byte-order marks, which joined files have in the middle. */
static bool unify_lines(char *text, size_t length) {
    size_t kept = 0;
    for (size_t i = 0; i < length; i++) {
        const unsigned char byte = (unsigned char)text[i];
        if (length - i >= 3 && memcmp(text + i, "\xef\xbb\xbf", 3) == 0)
            i += 2;
        else if (byte < ' ' && !(byte >= '\t' && byte <= '\r') &&
                 !(byte == END_OF_FILE_MARK && i + 1 == length))
            return false;
        else if (byte != END_OF_FILE_MARK &&
                 (byte != '\r' || i + 1 == length || text[i + 1] != '\n'))
            text[kept++] = (char)(byte == '\r' || byte == '\f' ? '\n' : byte);
    }
    text[kept] = '\0';
    return true;
}

char *decode_text(const file_bytes *file, problem *why) {
    const unsigned char *bytes = file->bytes;
    /* Without a mark, UTF-16 shows in the zero half of its first character. */
    const bool little =
        file->size >= 2 && (memcmp(bytes, "\xff\xfe", 2) == 0 || (bytes[0] && !bytes[1]));
    const bool big =
        file->size >= 2 && (memcmp(bytes, "\xfe\xff", 2) == 0 || (!bytes[0] && bytes[1]));
    char *text = allocate(little || big ? file->size / 2 * 3 + 1 : file->size + 1, 1);
    size_t length = file->size;
    if (little || big)
        length = from_utf16(bytes, file->size, little, text);
    else
        memcpy(text, bytes, length);
    if (!unify_lines(text, length))
        (void)FAIL(why, "the content is neither text nor in a format that vpkit reads");
    else if ((little || big) && file->size % 2)
        (void)FAIL(why, "the file is truncated in the middle of a UTF-16 character");
    else
        return text;
    free(text);
    return NULL;
}
