/* Labels in and 16-bit IQ out, against symbols from vp_qam_map and a signal rounded here. */
#include "harness.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { CHANNELS = 3, MOST_USERS = 17 };

/* Each array is exactly as long as it must be, so that AddressSanitizer sees any access past it. */
typedef struct slot {
    vp_precoder *precoder;
    size_t users, antennas, length, parts; /* parts: of the signal */
    int qam[MOST_USERS];
    uint16_t *labels;
    float *symbols, *expected, *signal;
    int16_t *iq;
} slot;

static void *take(size_t count, size_t size) {
    void *memory = calloc(count, size);
    if (!memory)
        exit(EXIT_FAILURE);
    return memory;
}

static void draw_data(const slot *work, uint64_t number) {
    vp_error error;
    for (size_t i = 0; i < CHANNELS * work->users * work->length; i++) {
        const int qam = work->qam[i / work->length % work->users];
        uint8_t bits[14];
        double point[2];
        vp_random_bits((vp_draw){5, number, VP_DRAW_BITS, (uint32_t)i}, sizeof bits, bits);
        require(vp_qam_map(qam, bits, 1, point, &error), &error);
        for (int bit = 0; bit < vp_qam_bits(qam); bit++)
            work->labels[i] = (uint16_t)(work->labels[i] << 1 | bits[bit]);
        work->symbols[2 * i] = (float)point[0];
        work->symbols[2 * i + 1] = (float)point[1];
    }
}

static void prepare(slot *work, vp_isa isa, size_t number) {
    static const char *const schemes[] = {"thp-d-mmse", "ro-d", "thp-d", "np-lll"};
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = work->users;
    options.antennas = work->antennas;
    options.scheme = schemes[number % 4];
    if (number % 8 == 2)
        options.scheme = number % 16 == 2 ? "thp-d-trellis4" : "thp-d-mmse-trellis64";
    options.length = 60;
    options.precision = VP_PRECISION_SINGLE;
    options.user_qam = work->qam;
    options.samples = 64;
    options.isa = isa;
    const size_t parts = 2 * (CHANNELS * work->users * work->antennas);
    double *wide = take(parts, sizeof *wide);
    float *channels = take(parts, sizeof *channels);
    vp_random_normal((vp_draw){5, number, VP_DRAW_CHANNEL, 0}, 0, parts / 2, wide);
    for (size_t i = 0; i < parts; i++)
        channels[i] = (float)wide[i];
    vp_error error;
    require(vp_precoder_create(&options, CHANNELS, &work->precoder, &error), &error);
    require(vp_precoder_set_channels(work->precoder, channels, CHANNELS, &error), &error);
    free(wide);
    free(channels);
}

/* The scale is a power of two, so scaling before or after the sums gives the same bits. A general
 * plan rounds from double, and may then differ by one. */
static const char *compare_iq(const slot *work, vp_block block, double tolerance) {
    uint64_t clipped = 0, least = 0, most = 0;
    vp_error error;
    require(vp_precoder_transmit(work->precoder, &block, &clipped, &error), &error);
    for (size_t i = 0; i < work->parts; i++) {
        const double exact = rint(block.iq_scale * work->expected[i]);
        least += fabs(exact) > INT16_MAX + tolerance;
        most += fabs(exact) > INT16_MAX - tolerance;
        if (fabs(work->iq[i] - fmax(-INT16_MAX, fmin(INT16_MAX, exact))) > tolerance)
            return "a sample of the IQ differs";
    }
    return clipped >= least && clipped <= most ? NULL : "the count of clipped samples differs";
}

static const char *plant_bad_labels(const slot *work, vp_block block) {
    for (size_t step = 0; step <= 4; step++) {
        const size_t i = (CHANNELS * work->users * work->length - 1) * step / 4;
        const uint16_t held = work->labels[i];
        work->labels[i] = (uint16_t)(step % 2 ? 0x8000 : work->qam[i / work->length % work->users]);
        const vp_status status = vp_precoder_transmit(work->precoder, &block, NULL, NULL);
        work->labels[i] = held;
        if (status != VP_ERROR_DATA)
            return "a bad label passed";
    }
    return NULL;
}

/* Sends every other symbol vector alone, which changes each one's lane and the block's length. */
static const char *compare_thinned(const slot *work) {
    const size_t length = (work->length + 1) / 2;
    float *thinned = take(2 * (CHANNELS * work->users * length), sizeof *thinned);
    for (size_t i = 0; i < CHANNELS * work->users * length; i++)
        memcpy(thinned + 2 * i, work->symbols + 2 * (i / length * work->length + i % length * 2),
               sizeof(float[2]));
    vp_error error;
    require(vp_precoder_apply(work->precoder, thinned, length, work->signal, NULL, &error), &error);
    free(thinned);
    for (size_t i = 0; i < 2 * (CHANNELS * work->antennas * length); i++) {
        const size_t row = i / 2 / length, time = i / 2 % length * 2;
        if (work->signal[i] != work->expected[2 * (row * work->length + time) + i % 2])
            return "a signal depends on its place in the block";
    }
    return NULL;
}

static const char *compare(const slot *work, size_t number) {
    /* From no clipping, over a little, to sums that would overflow 32 bits. */
    static const double scales[] = {64, 1024, 2048, 0x1p40};
    vp_block block = VP_BLOCK_INIT;
    vp_error error;
    block.length = work->length;
    block.labels = work->labels;
    block.signal = work->signal;
    require(vp_precoder_apply(work->precoder, work->symbols, work->length, work->expected, NULL,
                              &error),
            &error);
    require(vp_precoder_transmit(work->precoder, &block, NULL, &error), &error);
    for (size_t i = 0; i < work->parts; i++)
        if (work->signal[i] != work->expected[i])
            return "labels and symbols give different signals";
    const char *fault = plant_bad_labels(work, block);
    if (!fault && number % 8 != 2 && number % 4 != 3) /* neither shaping nor reduction */
        fault = compare_thinned(work);
    block.signal = NULL;
    block.iq = work->iq;
    for (size_t i = 0; i < 8 && !fault; i++) {
        block.iq_scale = scales[i / 2];
        block.labels = i % 2 ? work->labels : NULL;
        block.symbols = i % 2 ? NULL : work->symbols;
        fault = compare_iq(work, block, number % 4 == 3);
    }
    return fault;
}

const char *check_transmit(vp_isa isa, size_t number) {
    static const size_t shapes[][2] = {{1, 1}, {2, 3}, {4, 4}, {5, 7}, {8, 8}, {16, 16}, {17, 18}};
    static const size_t lengths[] = {1, 7, 12, 16, 24, 25, 33, 47, 49, 168, 200, 401, 70};
    slot work = {.users = shapes[number % 7][0],
                 .antennas = shapes[number % 7][1],
                 .length = lengths[number % 13]};
    const size_t symbols = CHANNELS * work.users * work.length;
    work.parts = 2 * (CHANNELS * work.antennas * work.length);
    /* Labels take other code beyond 64-QAM, and again beyond 1024-QAM. */
    const size_t depths = 7 - 2 * (number % 3);
    for (size_t k = 0; k < work.users; k++)
        work.qam[k] = 4 << 2 * ((k + number) % depths);
    work.labels = take(symbols, sizeof *work.labels);
    work.symbols = take(2 * symbols, sizeof(float));
    work.expected = take(work.parts, sizeof(float));
    work.signal = take(work.parts, sizeof(float));
    work.iq = take(work.parts, sizeof *work.iq);
    draw_data(&work, number);
    prepare(&work, isa, number);
    const char *fault = compare(&work, number);
    vp_precoder_destroy(work.precoder);
    free(work.labels);
    free(work.symbols);
    free(work.expected);
    free(work.signal);
    free(work.iq);
    return fault;
}
