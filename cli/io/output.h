/* Writing files. A file appears whole or not at all, and a failure ends the program. */
#ifndef CLI_IO_OUTPUT_H
#define CLI_IO_OUTPUT_H

#include "io/array.h"

/* Refuses, before the work is done, a path that cannot be written or that is one of the inputs. */
void check_output_path(const char *path);

/* `write` fills a temporary file, which then takes the place of `path`. */
typedef bool (*file_writer)(const char *temporary, const void *context, problem *why);
bool try_to_write(const char *path, file_writer write, const void *context, problem *why);
void write_atomically(const char *path, file_writer write, const void *context);

void write_text_file(const char *path, const char *text);

bool has_extension(const char *path, const char *extension);

typedef enum output_type {
    REAL_DOUBLE,
    COMPLEX_DOUBLE,
    COMPLEX_SINGLE,
    INTEGER /* 64 bits */
} output_type;

/* A vector or matrix for each place in a batch, all in row-major order. */
typedef struct output_variable {
    const char *name;
    output_type type;
    shape item, batch;
    void *data;
} output_variable;

static inline size_t output_entry_size(output_type type) {
    return type == COMPLEX_DOUBLE ? 16 : 8;
}

void allocate_output(output_variable *variable, const shape *batch);
void *output_item(const output_variable *variable, size_t index);

/* The extension decides between .npz and .mat; any other is a usage error. */
void check_array_path(const char *path);
void write_arrays(const char *path, const output_variable *variables, size_t count);

typedef struct output_list {
    const output_variable *variables;
    size_t count;
} output_list;

/* Writers whose context is an output_list. */
bool write_npz(const char *temporary, const void *context, problem *why);
bool write_mat(const char *temporary, const void *context, problem *why);

#endif
