#include "rayleigh.h"

#include <stdlib.h>

void *random_values(vp_precision precision, vp_purpose purpose, size_t count) {
    double *wide = buffer(2 * count * sizeof *wide);
    (purpose == VP_DRAW_SYMBOLS ? vp_random_uniform : vp_random_normal)((vp_draw){1, 0, purpose, 0},
                                                                        0, count, wide);
    if (precision == VP_PRECISION_DOUBLE)
        return wide;
    float *narrow = buffer(2 * count * sizeof *narrow);
    /* A little smaller, so that no symbol rounds up to 0.5. */
    for (size_t i = 0; i < 2 * count; i++)
        narrow[i] = (float)(0.999 * wide[i]);
    free(wide);
    return narrow;
}

vp_options square_options(size_t users, const char *scheme, vp_precision precision) {
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = options.antennas = users;
    options.scheme = scheme;
    options.precision = precision;
    options.power_db = 0;
    options.samples = 16;
    return options;
}

/* The linear precoder's answer to a unit symbol is a column of H^+. */
void lattice_of(size_t size, const double *channel, bool scaled, double *basis, int *users) {
    const size_t n = 2 * size;
    double *units = buffer(2 * size * n * sizeof(double)),
           *signal = buffer(2 * size * n * sizeof(double));
    vp_precoder *precoders[2];
    vp_link links[2] = {VP_LINK_INIT, VP_LINK_INIT};
    vp_error error;
    for (size_t i = 0; i < 2; i++) {
        const vp_options options = square_options(size, i ? "thp-d" : "ro", VP_PRECISION_DOUBLE);
        require(vp_precoder_create(&options, 1, &precoders[i], &error), &error);
        require(vp_precoder_set_channels(precoders[i], channel, 1, &error), &error);
        require(vp_precoder_get_link(precoders[i], 0, &links[i], &error), &error);
    }
    for (size_t c = 0; c < n; c++) {
        users[c / 2] = links[1].order[size - 1 - c / 2];
        units[2 * ((size_t)users[c / 2] * n + c) + c % 2] = 0.25;
    }
    require(vp_precoder_apply(precoders[0], units, n, signal, NULL, &error), &error);
    for (size_t row = 0; row < n; row++)
        for (size_t c = 0; c < n; c++)
            basis[row * n + c] = 4 * links[0].gain[0] * signal[2 * (row / 2 * n + c) + row % 2] *
                                 links[scaled].d[2 * (size_t)users[c / 2]];
    vp_precoder_destroy(precoders[0]);
    vp_precoder_destroy(precoders[1]);
    free(units);
    free(signal);
}
