#ifndef TESTS_FUZZ_TARGET_H
#define TESTS_FUZZ_TARGET_H

#include "io/format.h"
#include "io/stack.h"

#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts, which is how a fuzzer learns of a broken promise. */
static inline void promise(bool kept) {
    if (!kept)
        abort();
}

static inline char *as_string(const uint8_t *data, size_t size) {
    return memcpy(allocate(size + 1, 1), data, size);
}

/* A reader either says why not, or gives an array of which every entry can be read. */
static inline void try_format(const file_format *format, const uint8_t *data, size_t size) {
    const file_bytes file = {"input", (unsigned char *)data, size, false};
    array values = {0};
    stack view;
    problem why = {""};
    report_quietly(true);
    if (!format->load(&file, NULL, &values, &why) ||
        !view_as_stack(&values, "b...n", &view, &why)) {
        promise(*why.text != '\0');
    } else {
        double *row = allocate(2 * view.columns, sizeof *row);
        promise(view.count * view.columns <= size);
        for (size_t i = 0; i < view.count; i++)
            read_stack_row(&view, i, 0, row);
        free(row);
    }
    free_array(&values);
}

#endif
