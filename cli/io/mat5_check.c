/* A walk over the tagged elements of a MAT v5 or v7 file. matio ignores short reads and believes
 * the dimensions that it is told, so it would make numbers out of a damaged file. */
#include "io/format.h"

#include <limits.h>
#include <string.h>
#define ZLIB_CONST
#include <zlib.h>

enum { HEADER_SIZE = 128, MAX_NESTING = 32 };
enum { MI_INT32 = 5, MI_MATRIX = 14, MI_COMPRESSED = 15 };
enum {
    CLASS_CELL = 1,
    CLASS_STRUCT = 2,
    FIRST_NUMERIC_CLASS = 6,
    LAST_NUMERIC_CLASS = 15,
    COMPLEX_FLAG = 0x800
};

/* The bytes of one top-level element, inflated on the way if `inflater` is set. */
typedef struct reader {
    const unsigned char *at, *end;
    z_stream *inflater;
    bool swapped, ended;
    size_t position;
} reader;

typedef struct tag {
    size_t type, size, end; /* `end` is the position after the padding */
} tag;

/* Takes `count` bytes; `to` may be NULL. */
static bool take(reader *from, unsigned char *to, size_t count) {
    from->position += count;
    if (!from->inflater) {
        if (count > (size_t)(from->end - from->at))
            return false;
        if (to)
            memcpy(to, from->at, count);
        from->at += count;
        return true;
    }
    while (count > 0 && !from->ended) {
        unsigned char discarded[16384];
        const size_t wanted = count < sizeof discarded ? count : sizeof discarded;
        from->inflater->next_out = to ? to : discarded;
        from->inflater->avail_out = (uInt)wanted;
        const int result = inflate(from->inflater, Z_SYNC_FLUSH);
        if (result != Z_OK && result != Z_STREAM_END)
            return false;
        from->ended = result == Z_STREAM_END;
        count -= wanted - from->inflater->avail_out;
        to = to ? from->inflater->next_out : NULL;
    }
    return count == 0;
}

static bool take_word(reader *from, size_t *word) {
    unsigned char bytes[4];
    if (!take(from, bytes, sizeof bytes))
        return false;
    *word = (size_t)element_value((element_type){'u', 4, from->swapped}, bytes);
    return true;
}

/* A small element has its size in the upper half of the type word, and its data in the next word.
 */
static bool take_tag(reader *from, tag *found) {
    if (!take_word(from, &found->type))
        return false;
    if (found->type >> 16) {
        *found = (tag){found->type & 0xffff, found->type >> 16, from->position + 4};
        return found->size <= 4;
    }
    if (!take_word(from, &found->size))
        return false;
    found->end = from->position + (found->size + 7) / 8 * 8;
    return true;
}

static bool skip_to(reader *from, size_t position) {
    return position >= from->position && take(from, NULL, position - from->position);
}

static bool take_entry_count(reader *from, size_t *entries) {
    tag dimensions;
    if (!take_tag(from, &dimensions) || dimensions.type != MI_INT32)
        return false;
    *entries = 1;
    for (size_t i = 0, length; i < dimensions.size / 4; i++)
        if (!take_word(from, &length) || __builtin_mul_overflow(*entries, length, entries))
            return false;
    return skip_to(from, dimensions.end);
}

static bool skip_element(reader *from) {
    tag found;
    return take_tag(from, &found) && skip_to(from, found.end);
}

/* MATLAB stores numbers in the narrowest type that holds them, whatever their class. */
static bool check_numbers(reader *from, size_t entries) {
    static const size_t type_sizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
    tag data;
    if (!take_tag(from, &data) || data.type >= COUNT(type_sizes) || !type_sizes[data.type])
        return false;
    return data.size / type_sizes[data.type] == entries && skip_to(from, data.end);
}

static bool take_field_count(reader *from, size_t *fields) {
    tag length_tag, names;
    size_t name_length = 0;
    if (!take_tag(from, &length_tag) || !take_word(from, &name_length) ||
        !skip_to(from, length_tag.end) || !take_tag(from, &names))
        return false;
    *fields = name_length ? names.size / name_length : 0;
    return skip_to(from, names.end);
}

static bool check_matrix(reader *from, int nesting) {
    tag matrix, flags_tag;
    size_t flags = 0, entries = 0, fields = 1;
    if (nesting > MAX_NESTING || !take_tag(from, &matrix) || matrix.type != MI_MATRIX)
        return false;
    if (matrix.size == 0)
        return true;
    if (!take_tag(from, &flags_tag) || !take_word(from, &flags) || !skip_to(from, flags_tag.end))
        return false;
    const size_t kind = flags & 0xff;
    const bool numeric = kind >= FIRST_NUMERIC_CLASS && kind <= LAST_NUMERIC_CLASS;
    if (!numeric && kind != CLASS_CELL && kind != CLASS_STRUCT) {
        /* Some writers overstate the size of text, so a stream that ends here is left to pass. */
        return skip_to(from, matrix.end) || from->ended;
    }
    if (!take_entry_count(from, &entries) || !skip_element(from) ||
        (kind == CLASS_STRUCT && !take_field_count(from, &fields)))
        return false;
    for (size_t part = 0; numeric && part < (flags & COMPLEX_FLAG ? 2U : 1U); part++)
        if (!check_numbers(from, entries))
            return false;
    for (size_t i = 0; !numeric && fields > 0 && i < entries; i++)
        for (size_t field = 0; field < fields; field++)
            if (!check_matrix(from, nesting + 1))
                return false;
    return skip_to(from, matrix.end) || (from->ended && !numeric);
}

static bool check_compressed(const unsigned char *bytes, size_t size, bool swapped) {
    z_stream inflater = {.next_in = bytes, .avail_in = (uInt)size};
    if (inflateInit(&inflater) != Z_OK)
        return false;
    reader from = {.inflater = &inflater, .swapped = swapped};
    const bool sound = check_matrix(&from, 0);
    /* Only the end of the stream has its checksum. */
    while (sound && take(&from, NULL, 4096))
        continue;
    inflateEnd(&inflater);
    return sound && from.ended;
}

bool check_mat5(const file_bytes *file, problem *why) {
    if (file->size < HEADER_SIZE)
        return FAIL(why, "the file is truncated within its header");
    const bool swapped = (file->bytes[HEADER_SIZE - 2] == 'I') != is_little_endian();
    for (size_t start = HEADER_SIZE; start < file->size;) {
        const reader whole = {
            .at = file->bytes + start, .end = file->bytes + file->size, .swapped = swapped};
        reader head = whole, body = whole;
        tag element;
        if (!take_tag(&head, &element) || element.size > (size_t)(head.end - head.at))
            return FAIL(why, "the file is truncated: the variable at byte %zu runs past its end",
                        start);
        if (!(element.type == MI_COMPRESSED ? check_compressed(head.at, element.size, swapped)
                                            : check_matrix(&body, 0)))
            return FAIL(why,
                        "the file is damaged: the variable at byte %zu does not hold the data "
                        "that its header claims",
                        start);
        start += element.type == MI_COMPRESSED ? 8 + element.size : element.end;
    }
    return true;
}
