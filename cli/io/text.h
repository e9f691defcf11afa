/* The stages of reading a matrix from text: lines, cells, numbers, and what the header makes of
 * the columns. docs/files.md has the rules as users meet them. */
#ifndef CLI_IO_TEXT_H
#define CLI_IO_TEXT_H

#include "io/format.h"

typedef struct text_line {
    size_t number; /* from 1, as editors count */
    char *text;    /* without its comment */
    char **cells;
    size_t count;
} text_line;

typedef struct text_sheet {
    char *text;
    text_line *lines; /* those with content */
    size_t count;
    text_line comment;   /* the last whole-line comment before any content, which may be a header */
    size_t claimed_rows; /* by Octave's header; 0 if it has none */
    bool ends_without_newline;
    char separator; /* ' ' stands for any run of blanks */
} text_sheet;

/* Takes over `text`. The sheet is to be freed, also after a failure. */
bool split_text(char *text, text_sheet *sheet, problem *why);
void free_sheet(text_sheet *sheet);

typedef struct text_number {
    double re, im;
    bool has_real, has_imaginary;
    bool has_point, has_comma;
    bool may_be_grouped; /* as 1,234 may */
} text_number;

/* False unless the whole cell is one real or complex number. */
bool parse_text_number(const char *cell, text_number *number);

/* Whether a header's first name announces a column of labels. */
bool names_an_id(const char *name);

/* Whether any name speaks of re and im, or of amplitude and phase. */
bool names_parts(char *const *names, size_t count);

/* Joins the pairs of columns that the names describe. `values` is rows x count, complex, and
 * becomes rows x count / 2. */
bool join_named_columns(char *const *names, size_t count, size_t rows, double *values,
                        problem *why);

#endif
