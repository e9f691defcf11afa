/* A matrix from text: which lines are data, and which columns. */
#include "io/text.h"

#include "io/encoding.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct layout {
    const text_line *header; /* or NULL */
    const text_line *data;
    size_t rows;
    size_t first_column, end_column;
    bool has_labels;
} layout;

static bool is_number(const char *cell) {
    text_number ignored;
    return parse_text_number(cell, &ignored);
}

/* A cell that starts like a number is a damaged number rather than a label. */
static bool is_label(const char *cell) {
    return *cell && !strchr("0123456789+-.(", *cell) && !is_number(cell);
}

static size_t count_numbers(const text_line *line) {
    size_t numbers = 0;
    for (size_t j = 0; j < line->count; j++)
        numbers += is_number(line->cells[j]);
    return numbers;
}

/* Whether the cells from `first` on read 0, 1, 2, ... or 1, 2, 3, ... */
static bool counts_up(const text_line *line, size_t first) {
    for (size_t j = first; j < line->count; j++) {
        char expected[24];
        snprintf(expected, sizeof expected, "%zu", j - first + (line->cells[first][0] == '1'));
        if (strcmp(line->cells[j], expected) != 0)
            return false;
    }
    return line->count > first;
}

/* A title or a header. In doubt a line is data, so that a typo is reported and not skipped. */
static bool is_heading(const text_line *line, const text_line *last) {
    const size_t numbers = count_numbers(line), first = strspn(line->cells[0], "+-.(");
    if (numbers == 0)
        return line->count != 1 || last->count != 1 || is_label(line->cells[0] + first);
    if (line->count == last->count)
        return *last->cells[0] && names_an_id(line->cells[0]) && counts_up(line, 1);
    return is_label(line->cells[0]) &&
           (numbers + 1 < line->count || (line->count == 2 && !is_label(last->cells[0])));
}

static bool is_empty_column(const layout *table, size_t column) {
    for (size_t i = 0; i < table->rows; i++)
        if (column >= table->data[i].count || *table->data[i].cells[column])
            return false;
    return true;
}

static bool find_labels(const layout *table) {
    const size_t column = table->first_column;
    if (column + 1 >= table->end_column)
        return false;
    if (table->header && table->header->count == table->end_column &&
        names_an_id(table->header->cells[column]))
        return true;
    for (size_t i = 0; i < table->rows; i++)
        if (!is_label(table->data[i].cells[column]))
            return false;
    return table->rows > 1 || table->header;
}

static bool find_layout(const text_sheet *sheet, layout *table, problem *why) {
    const text_line *last = &sheet->lines[sheet->count - 1], *line = sheet->lines;
    for (; line < last && is_heading(line, last); line++)
        if (!table->header || !names_parts(table->header->cells, table->header->count) ||
            line->count > table->header->count)
            table->header = line;
    table->data = line;
    table->rows = (size_t)(last - line) + 1;
    table->end_column = line->count;
    for (; line <= last; line++)
        if (line->count != table->end_column)
            return FAIL(why, "line %zu has %zu entries, but line %zu has %zu", line->number,
                        line->count, table->data->number, table->end_column);
    if (!table->header && sheet->comment.count == table->end_column)
        table->header = &sheet->comment;
    while (is_empty_column(table, table->first_column))
        table->first_column++;
    table->has_labels = find_labels(table);
    const char *last_label = last->cells[table->first_column];
    if (table->has_labels &&
        (strcasecmp(last_label, "total") == 0 || strcasecmp(last_label, "sum") == 0 ||
         strcasecmp(last_label, "mean") == 0))
        return FAIL(
            why,
            "line %zu, '%s', looks like a summary rather than data; remove it, or start it with #",
            last->number, last_label);
    table->first_column += table->has_labels;
    if (sheet->claimed_rows && sheet->claimed_rows != table->rows)
        return FAIL(why,
                    "the file is truncated or damaged: its header claims %zu rows, and it has %zu",
                    sheet->claimed_rows, table->rows);
    return table->first_column < table->end_column || FAIL(why, "the text holds no numbers");
}

/* What the cells have in common, which can show that they were misread. */
typedef struct habits {
    bool is_complex, points;
    const char *comma,
        *sure_comma; /* a cell with a decimal comma; one where that is beyond doubt */
    size_t plain_integers;
} habits;

static bool read_row(const text_sheet *sheet, const layout *table, const text_line *line,
                     double *values, habits *seen, problem *why) {
    bool after_real = false;
    for (size_t j = table->first_column; j < table->end_column; j++) {
        const char *cell = line->cells[j];
        text_number number;
        if (!*cell)
            return FAIL(why, "line %zu, column %zu is empty", line->number, j + 1);
        if (!parse_text_number(cell, &number))
            return FAIL(why, "line %zu, column %zu: '%.60s' is not a number", line->number, j + 1,
                        cell);
        if (sheet->separator == ' ' && after_real && !number.has_real && *cell == '-')
            return FAIL(why,
                        "line %zu: '%.40s %.40s' could be one number or two; write one without the "
                        "blank, or part two by a comma",
                        line->number, line->cells[j - 1], cell);
        after_real = !number.has_imaginary && strchr(line->cells[j], '.');
        seen->is_complex |= number.has_imaginary;
        seen->points |= number.has_point;
        seen->comma = number.has_comma ? cell : seen->comma;
        seen->sure_comma = number.has_comma && (!number.may_be_grouped || sheet->separator == ';')
                               ? cell
                               : seen->sure_comma;
        seen->plain_integers += cell[strspn(cell, "-0123456789")] == '\0';
        *values++ = number.re;
        *values++ = number.im;
    }
    return true;
}

/* The characters after the last point, which a fixed format keeps the same. */
static size_t tail_length(const char *cell) {
    const char *point = strrchr(cell, '.');
    return point ? strlen(point) : 0;
}

/* A file that is cut within its last number shows it only if all others have one long format. */
static bool ends_short(const layout *table) {
    enum { LONG_TAIL = 5 };
    const size_t columns = table->end_column - table->first_column, cells = table->rows * columns;
    const size_t usual = tail_length(table->data->cells[table->first_column]);
    for (size_t i = 0; i < cells; i++) {
        const size_t tail =
            tail_length(table->data[i / columns].cells[table->first_column + i % columns]);
        if (i + 1 == cells ? tail >= usual : tail != usual)
            return false;
    }
    return cells >= 4 && usual >= LONG_TAIL;
}

static bool check_habits(const text_sheet *sheet, const layout *table, const habits *seen,
                         problem *why) {
    const size_t columns = table->end_column - table->first_column;
    if (seen->comma && (seen->points || !seen->sure_comma))
        return FAIL(why,
                    "the comma in '%.40s' could mark decimals or thousands; write decimal points "
                    "and no grouping",
                    seen->comma);
    if (!table->header && table->rows > 1 && (columns > 2 || (columns == 2 && seen->is_complex)) &&
        seen->plain_integers == columns && table->data->cells[0][0] == '0' &&
        counts_up(table->data, 0))
        return FAIL(why,
                    "line %zu could be column numbers or data; start it with # if it is a header, "
                    "and else write its 0 as 0.0",
                    table->data->number);
    if (sheet->ends_without_newline && ends_short(table))
        return FAIL(
            why,
            "the file seems truncated within its last number; if it is whole, end its last line");
    return true;
}

/* Honours a header that names parts. Returns the number of complex columns, or 0. */
static size_t apply_header(const layout *table, double *values, bool *is_complex, problem *why) {
    const size_t columns = table->end_column - table->first_column;
    const text_line *header = table->header;
    if (!header || !names_parts(header->cells, header->count) ||
        (*is_complex && header->count != table->end_column))
        return columns;
    if (header->count == 1 && columns != 1)
        return columns; /* a title */
    if (header->count != table->end_column && header->count != columns)
        return FAIL(why,
                    "line %zu names parts of complex numbers, but has %zu names for %zu columns; "
                    "if it is a title, start it with #",
                    header->number, header->count, table->end_column);
    *is_complex = true;
    return join_named_columns(header->cells + header->count - columns, columns, table->rows, values,
                              why)
               ? columns / 2
               : 0;
}

static bool read_sheet(const text_sheet *sheet, const char *path, array *values, problem *why) {
    layout table = {0};
    habits seen = {0};
    if (!find_layout(sheet, &table, why))
        return false;
    const size_t cells = table.end_column - table.first_column;
    double *numbers = values->owned[0] = allocate(table.rows * cells, 2 * sizeof(double));
    for (size_t i = 0; i < table.rows; i++)
        if (!read_row(sheet, &table, &table.data[i], numbers + 2 * i * cells, &seen, why))
            return false;
    if (!check_habits(sheet, &table, &seen, why))
        return false;
    const size_t columns = apply_header(&table, numbers, &seen.is_complex, why);
    if (columns > 0 && (table.data > sheet->lines || table.has_labels || columns < cells))
        note("%s: the numbers start in line %zu%s%s", path, table.data->number,
             table.has_labels ? ", after a column of labels" : "",
             columns < cells ? "; the header pairs the columns into complex ones" : "");
    values->shape = (shape){2, {table.rows, columns}};
    values->type = (element_type){'f', sizeof(double), false};
    values->real = values->owned[0];
    values->imaginary = seen.is_complex ? values->real + sizeof(double) : NULL;
    set_strides(values, 2 * sizeof(double), false);
    return columns > 0;
}

static bool load(const file_bytes *file, const char *name, array *values, problem *why) {
    (void)name;
    char *text = decode_text(file, why);
    if (!text)
        return false;
    text_sheet sheet;
    const bool loaded =
        split_text(text, &sheet, why) && read_sheet(&sheet, file->path, values, why);
    free_sheet(&sheet);
    return loaded;
}

/* Text is what is left when no other format matches. */
const file_format text_format = {"text", NULL, NULL, load};
