#include "channels.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#define LARGEST_ENTRY 1e75

static void check_limit(const channel_file *file, size_t count, const char *things, size_t limit) {
    if (count > limit)
        die("%s: with the axes %s, its shape %s means %zu %s, over the limit of %zu; --axes says "
            "which axis is which",
            file->source.label, file->matrices.letters, shape_text(&file->source.values.shape).text,
            count, things, limit);
}

/* One pass over the file, so that no result is printed before a bad entry is found. */
static void scan(channel_file *file, vp_precision precision) {
    const size_t entries = file->users * file->antennas;
    double *matrix = allocate(2 * entries, sizeof *matrix), power = 0;
    for (size_t index = 0; index < file->count; index++) {
        double peak = 0;
        read_channel(file, index, VP_PRECISION_DOUBLE, matrix);
        for (size_t i = 0; i < 2 * entries; i++) {
            if (!(fabs(matrix[i]) <= LARGEST_ENTRY))
                die("%s: channel %zu, user %zu, antenna %zu is %s", file->source.label, index,
                    i / 2 / file->antennas, i / 2 % file->antennas,
                    isnan(matrix[i])   ? "NaN"
                    : isinf(matrix[i]) ? "infinite"
                                       : "beyond the limit of 1e75");
            peak = fabs(matrix[i]) > peak ? fabs(matrix[i]) : peak;
            power += matrix[i] * matrix[i];
        }
        if (precision == VP_PRECISION_SINGLE && peak > 0 &&
            (peak > FLT_MAX || peak < FLT_MIN / FLT_EPSILON))
            die("%s: channel %zu has entries near %.1e, which single precision cannot hold",
                file->source.label, index, peak);
    }
    file->mean_power = power / (double)(file->count * entries);
    free(matrix);
}

channel_file *open_channels(const settings *given) {
    const vp_precision precision = choice_of(given, OPT_PRECISION, "double|single");
    channel_file *file = allocate(1, sizeof *file);
    problem why;
    open_input(required_text(given, OPT_CHANNEL), &file->source);
    const char *axes =
        given->value[OPT_AXES] ? given->value[OPT_AXES] : default_axes(&file->source.values);
    if (!check_axes(axes, &why))
        die_of_usage("--axes: %s", why.text);
    if (!view_as_stack(&file->source.values, axes, &file->matrices, &why))
        die("%s: %s", file->source.label, why.text);
    file->count = file->matrices.count;
    file->users = file->matrices.rows;
    file->antennas = file->matrices.columns;
    check_limit(file, file->users, "users", VP_MAX_USERS);
    check_limit(file, file->antennas, "antennas", VP_MAX_ANTENNAS);
    scan(file, precision);
    note("%s: %zu channel%s, %zu user%s, %zu antenna%s (shape %s, axes %s)", file->source.label,
         file->count, plural(file->count), file->users, plural(file->users), file->antennas,
         plural(file->antennas), shape_text(&file->source.values.shape).text,
         file->matrices.letters);
    return file;
}

void close_channels(channel_file *file) {
    close_input(&file->source);
    free(file);
}

void read_channel(const channel_file *file, size_t index, vp_precision precision, void *matrix) {
    for (size_t k = 0; k < file->users; k++) {
        double row[2 * VP_MAX_ANTENNAS];
        read_stack_row(&file->matrices, index, k, row);
        for (size_t i = 0; i < 2 * file->antennas; i++)
            store_real(precision, matrix, 2 * k * file->antennas + i, row[i]);
    }
}
