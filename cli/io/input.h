/* Opening FILE or FILE:VARIABLE in any format. A failure here ends the program. */
#ifndef CLI_IO_INPUT_H
#define CLI_IO_INPUT_H

#include "io/format.h"

typedef struct input {
    file_bytes file;
    const file_format *format;
    catalog contents;
    const char *wanted; /* the variable that was asked for, or NULL */
    char *label;        /* FILE or FILE:VARIABLE, for messages */
    array values;
} input;

/* The first half of open_input: finds the format and lists the variables. */
void survey_input(const char *name, input *source);

/* The variable that was asked for, or else the only likely one. */
const catalog_entry *choose_variable(const input *source, problem *why);

void open_input(const char *name, input *source);
void close_input(input *source);

/* Whether this run has read the file at that path, under any name. */
bool is_input(const char *path);
void remember_input(const char *path);

#endif
