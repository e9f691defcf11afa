/* Writing .npz: a ZIP archive with a stored .npy file for each variable. */
#include "io/output.h"

#include <stdlib.h>
#include <string.h>
#include <zip.h>

/* Room for any shape of MAX_RANK axes, and a multiple of 64 as NumPy wants. */
enum { LARGEST_HEADER = 512, PREFIX_SIZE = 10 };

/* A fixed date, so that the same arrays give the same bytes. */
#define ARCHIVE_TIME 946728000

static size_t make_header(const output_variable *variable, char *header) {
    static const char *const codes[] = {
        [REAL_DOUBLE] = "f8", [COMPLEX_DOUBLE] = "c16", [COMPLEX_SINGLE] = "c8", [INTEGER] = "i8"};
    shape whole = variable->batch;
    for (size_t i = 0; i < variable->item.rank; i++)
        whole.length[whole.rank++] = variable->item.length[i];
    const size_t used =
        PREFIX_SIZE + (size_t)snprintf(header + PREFIX_SIZE, LARGEST_HEADER - PREFIX_SIZE,
                                       "{'descr': '%c%s', 'fortran_order': False, 'shape': %s, }",
                                       is_little_endian() ? '<' : '>', codes[variable->type],
                                       shape_text(&whole).text);
    const size_t size = (used / 64 + 1) * 64, length = size - PREFIX_SIZE;
    const unsigned char prefix[PREFIX_SIZE] = {0x93, 'N', 'U', 'M',          'P',
                                               'Y',  1,   0,   length & 255, (length >> 8) & 255};
    memcpy(header, prefix, PREFIX_SIZE);
    memset(header + used, ' ', size - used);
    header[size - 1] = '\n';
    return size;
}

static bool add_member(zip_t *archive, const output_variable *variable, char *header) {
    const size_t bytes = shape_size(&variable->batch,
                                    shape_size(&variable->item, output_entry_size(variable->type)));
    const zip_buffer_fragment_t fragments[] = {
        {(zip_uint8_t *)header, make_header(variable, header)}, {variable->data, bytes}};
    zip_source_t *source = zip_source_buffer_fragment(archive, fragments, COUNT(fragments), 0);
    char *name = format_text("%s.npy", variable->name);
    const zip_int64_t index = source ? zip_file_add(archive, name, source, 0) : -1;
    free(name);
    if (index < 0) {
        zip_source_free(source);
        return false;
    }
    return zip_set_file_compression(archive, (zip_uint64_t)index, ZIP_CM_STORE, 0) == 0 &&
           zip_file_set_mtime(archive, (zip_uint64_t)index, ARCHIVE_TIME, 0) == 0;
}

bool write_npz(const char *temporary, const void *context, problem *why) {
    const output_list *list = context;
    zip_t *archive = zip_open(temporary, ZIP_CREATE | ZIP_TRUNCATE, NULL);
    if (!archive)
        return FAIL(why, "the archive cannot be created");
    char *headers = allocate(list->count, LARGEST_HEADER);
    bool written = true;
    for (size_t i = 0; i < list->count && written; i++)
        written = add_member(archive, &list->variables[i], headers + i * LARGEST_HEADER);
    if (!written || zip_close(archive) != 0) {
        written = FAIL(why, "%s", zip_strerror(archive));
        zip_discard(archive);
    }
    free(headers);
    return written;
}
