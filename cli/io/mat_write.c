/* Writing MAT v5, which every MATLAB, Octave and SciPy reads. Batch axes go last. */
#include "io/format.h"
#include "io/matio_log.h"
#include "io/output.h"

#include <errno.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_VARIABLE ((size_t)INT32_MAX - 4096)

/* From an index with the last axis fastest to one with the first axis fastest. */
static size_t column_major(const shape *dimensions, size_t index) {
    size_t result = 0;
    for (size_t axis = dimensions->rank; axis-- > 0;) {
        result = result * dimensions->length[axis] + index % dimensions->length[axis];
        index /= dimensions->length[axis];
    }
    return result;
}

/* All real parts in MATLAB's order, then all imaginary parts. Integers become doubles, which
 * MATLAB can mix with anything. */
static char *rearrange(const output_variable *variable, size_t parts, size_t part_size) {
    const size_t entries = shape_size(&variable->item, 1), count = shape_size(&variable->batch, 1);
    char *result = allocate(count * entries, parts * part_size);
    for (size_t index = 0; index < count; index++) {
        const char *item = output_item(variable, index);
        const size_t start = column_major(&variable->batch, index) * entries;
        for (size_t i = 0; i < entries; i++) {
            const size_t place = start + column_major(&variable->item, i);
            if (variable->type == INTEGER)
                ((double *)result)[place] = (double)((const int64_t *)item)[i];
            for (size_t part = 0; part < parts && variable->type != INTEGER; part++)
                memcpy(result + (part * count * entries + place) * part_size,
                       item + (i * parts + part) * part_size, part_size);
        }
    }
    return result;
}

static bool write_variable(mat_t *mat, const output_variable *variable, problem *why) {
    const bool single = variable->type == COMPLEX_SINGLE,
               is_complex = single || variable->type == COMPLEX_DOUBLE;
    shape whole = variable->item;
    for (size_t i = 0; i < variable->batch.rank; i++)
        whole.length[whole.rank++] = variable->batch.length[i];
    if (whole.rank == 1)
        whole.length[whole.rank++] = 1;
    if (shape_size(&whole, output_entry_size(variable->type)) > LARGEST_VARIABLE)
        return FAIL(why, "%s exceeds the limit of 2 GB for a variable in a .mat file; write .npz",
                    variable->name);
    const size_t part_size = single ? sizeof(float) : sizeof(double);
    char *data = rearrange(variable, is_complex ? 2 : 1, part_size);
    mat_complex_split_t parts = {data, data + shape_size(&whole, part_size)};
    matvar_t *matrix = Mat_VarCreate(variable->name, single ? MAT_C_SINGLE : MAT_C_DOUBLE,
                                     single ? MAT_T_SINGLE : MAT_T_DOUBLE, (int)whole.rank,
                                     whole.length, is_complex ? (void *)&parts : data,
                                     MAT_F_DONT_COPY_DATA | (is_complex ? MAT_F_COMPLEX : 0));
    const bool written = matrix && Mat_VarWrite(mat, matrix, MAT_COMPRESSION_NONE) == 0;
    Mat_VarFree(matrix);
    free(data);
    return written || FAIL(why, "%s", errno ? strerror(errno) : "matio failed");
}

/* matio does not look at what fwrite returns, so a full disk shows only on reading back. */
static bool is_complete(const char *path, size_t variables) {
    file_bytes file;
    catalog contents = {0};
    problem ignored;
    const bool complete = open_bytes(path, &file, &ignored) &&
                          mat_format.list(&file, &contents, &ignored) &&
                          contents.count == variables;
    free_catalog(&contents);
    close_bytes(&file);
    return complete;
}

bool write_mat(const char *temporary, const void *context, problem *why) {
    const output_list *list = context;
    listen_to_matio();
    errno = 0;
    mat_t *mat = Mat_CreateVer(temporary, "MATLAB 5.0 MAT-file, written by vpkit", MAT_FT_MAT5);
    if (!mat)
        return FAIL(why, "%s", strerror(errno));
    bool written = true;
    for (size_t i = 0; i < list->count && written; i++)
        written = write_variable(mat, &list->variables[i], why);
    Mat_Close(mat);
    const int cause = errno ? errno : ENOSPC;
    return written && (is_complete(temporary, list->count) || FAIL(why, "%s", strerror(cause)));
}
