/* The float32 order against that of double precision, on batches where the Gram matrix can be
 * trusted in some lanes and not in others. */
#include "harness.h"

#include <string.h>

enum { CHANNELS = 19, MOST_USERS = 24, MOST_ANTENNAS = 64 };
enum { PLAIN, NEARLY_DEPENDENT, TIED, UNEQUAL, KINDS };

/* H is users x width, in real numbers. */
static void draw_channel(size_t users, size_t width, size_t kind, uint64_t number, double *h) {
    vp_random_uniform((vp_draw){11, number, VP_DRAW_CHANNEL, 0}, 0, users * width / 2, h);
    if (kind == NEARLY_DEPENDENT) {
        for (size_t i = 0; i < width; i++)
            h[width + i] = 2 * h[i] + 3e-4 * h[width + i];
    } else if (kind == TIED && users <= 8) {
        /* Rotations of one strong entry and its weak neighbours. All rows have the same length, and
         * in a square channel the same distance from the others. Among more users, distant ones
         * would differ by less than float32 resolves, but by more than a tie in double. */
        h[0] = (double)width / 4;
        for (size_t i = width; i < users * width; i++)
            h[i] = h[(i + width - 2 * (i / width)) % width];
    } else if (kind == UNEQUAL) {
        for (size_t i = 0; i < users * width; i++)
            h[i] /= 1 << (5 * (i / width) % 12);
    }
}

static vp_precoder *prepare(vp_options options, vp_precision precision, const void *channels) {
    vp_precoder *precoder = NULL;
    vp_error error;
    options.precision = precision;
    require(vp_precoder_create(&options, CHANNELS, &precoder, &error), &error);
    require(vp_precoder_set_channels(precoder, channels, CHANNELS, &error), &error);
    return precoder;
}

static const int *order_of(const vp_precoder *precoder, size_t channel) {
    vp_link link = VP_LINK_INIT;
    vp_error error;
    require(vp_precoder_get_link(precoder, channel, &link, &error), &error);
    return link.order;
}

const char *check_order(vp_isa isa, size_t number) {
    static const size_t shapes[][2] = {{2, 2},   {3, 3},   {4, 4},
                                       {4, 64},  {7, 7},   {8, 8},
                                       {16, 16}, {20, 20}, {MOST_USERS, MOST_USERS}};
    static double wide[CHANNELS * 2 * MOST_USERS * MOST_ANTENNAS];
    static float single[CHANNELS * 2 * MOST_USERS * MOST_ANTENNAS];
    const size_t users = shapes[number % 9][0], antennas = shapes[number % 9][1],
                 parts = 2 * users * antennas;
    for (size_t channel = 0; channel < CHANNELS; channel++)
        draw_channel(users, 2 * antennas, (channel + number) % KINDS, number * CHANNELS + channel,
                     wide + channel * parts);
    for (size_t i = 0; i < CHANNELS * parts; i++)
        wide[i] = single[i] = (float)wide[i];
    double weights[MOST_USERS];
    for (size_t k = 0; k < users; k++)
        weights[k] = (double)(1 + k % 3);
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = users;
    options.antennas = antennas;
    options.scheme = number / 9 % 2 ? "thp-d-mmse" : "thp-d";
    options.weights = number / 18 % 2 ? weights : NULL;
    options.power_db = 70;
    options.isa = isa;
    vp_precoder *rough = prepare(options, VP_PRECISION_SINGLE, single),
                *exact = prepare(options, VP_PRECISION_DOUBLE, wide);
    bool same = true;
    for (size_t channel = 0; channel < CHANNELS; channel++)
        same &=
            memcmp(order_of(rough, channel), order_of(exact, channel), users * sizeof(int)) == 0;
    vp_precoder_destroy(rough);
    vp_precoder_destroy(exact);
    return same ? NULL : "the order differs";
}
