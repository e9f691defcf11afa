/* One 5G slot of thp-d, preparation included, beside cgemm applying ready linear weights. */
#include "timing.h"

#include <cblas.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A 100 MHz carrier at 30 kHz spacing: 273 resource blocks of 12 subcarriers by 14 symbols. */
enum { CHANNELS = 273, LENGTH = 168 };

typedef struct slot {
    size_t users, antennas;
    float *channels, *weights, *symbols, *signal;
    vp_precoder *precoder;
} slot;

static float *random_floats(vp_purpose purpose, size_t count) {
    float *values = buffer(2 * count * sizeof *values);
    for (size_t i = 0; i < count; i++) {
        double pair[2];
        (purpose == VP_DRAW_SYMBOLS ? vp_random_uniform
                                    : vp_random_normal)((vp_draw){1, 0, purpose, 0}, i, 1, pair);
        values[2 * i] = (float)(0.999 * pair[0]);
        values[2 * i + 1] = (float)(0.999 * pair[1]);
    }
    return values;
}

/* c = a b for row-major complex matrices, b having `columns` columns. */
static void multiply(size_t rows, size_t inner, size_t columns, const float *a, const float *b,
                     float *c) {
    const float one[2] = {1, 0}, zero[2] = {0, 0};
    cblas_cgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)columns, (int)inner, one,
                a, (int)inner, b, (int)columns, zero, c, (int)columns);
}

static void run_vpkit(void *context) {
    const slot *work = context;
    vp_error error;
    require(vp_precoder_set_channels(work->precoder, work->channels, CHANNELS, &error), &error);
    require(vp_precoder_apply(work->precoder, work->symbols, LENGTH, work->signal, NULL, &error),
            &error);
}

static void run_cgemm(void *context) {
    const slot *work = context;
    const size_t users = work->users, antennas = work->antennas;
    for (size_t i = 0; i < CHANNELS; i++)
        multiply(antennas, users, LENGTH, work->weights + 2 * i * antennas * users,
                 work->symbols + 2 * i * users * LENGTH, work->signal + 2 * i * antennas * LENGTH);
}

/* The same memory read as time by user, which some BLAS kernels prefer. */
static void run_cgemm_transposed(void *context) {
    const slot *work = context;
    const size_t users = work->users, antennas = work->antennas;
    for (size_t i = 0; i < CHANNELS; i++)
        multiply(LENGTH, users, antennas, work->symbols + 2 * i * users * LENGTH,
                 work->weights + 2 * i * antennas * users,
                 work->signal + 2 * i * antennas * LENGTH);
}

/* Sends the slot through its channels, and returns the receivers' worst error. */
static double round_trip_error(slot *work) {
    const size_t users = work->users, antennas = work->antennas,
                 floats = 2 * users * CHANNELS * LENGTH;
    float *received = buffer(floats * sizeof *received);
    vp_error error;
    run_vpkit(work);
    for (size_t i = 0; i < CHANNELS; i++)
        multiply(users, antennas, LENGTH, work->channels + 2 * i * users * antennas,
                 work->signal + 2 * i * antennas * LENGTH, received + 2 * i * users * LENGTH);
    require(vp_precoder_receive(work->precoder, received, LENGTH, received, &error), &error);
    double worst = 0;
    for (size_t i = 0; i < floats; i++)
        worst = fmax(worst, fabs(vp_modulo(received[i] - work->symbols[i])));
    free(received);
    return worst;
}

static bool measure(size_t users, size_t antennas, vp_order order) {
    slot work = {users,
                 antennas,
                 random_floats(VP_DRAW_CHANNEL, users * antennas * CHANNELS),
                 random_floats(VP_DRAW_NOISE, users * antennas * CHANNELS),
                 random_floats(VP_DRAW_SYMBOLS, users * CHANNELS * LENGTH),
                 buffer(2 * antennas * CHANNELS * LENGTH * sizeof(float)),
                 NULL};
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = users;
    options.antennas = antennas;
    options.precision = VP_PRECISION_SINGLE;
    options.order = order;
    vp_error error;
    require(vp_precoder_create(&options, CHANNELS, &work.precoder, &error), &error);
    const double worst = round_trip_error(&work);
    contender field[] = {{.run = run_vpkit, .context = &work},
                         {.run = run_cgemm, .context = &work},
                         {.run = run_cgemm_transposed, .context = &work}};
    race(field, 3, antennas > 16 ? 10 : 40, 25);
    const double peer = fmin(field[1].median, field[2].median);
    printf("%2zu x %-2zu  %-5s  %8.3f  %8.3f  %5.2f  %12.1e\n", users, antennas,
           order == VP_ORDER_MSE ? "mse" : "given", 1e3 * field[0].median, 1e3 * peer,
           field[0].median / peer, worst);
    vp_precoder_destroy(work.precoder);
    free(work.channels);
    free(work.weights);
    free(work.symbols);
    free(work.signal);
    return worst < 1e-3;
}

int main(void) {
    vp_isa isa;
    vp_error error;
    require(vp_isa_resolve(VP_ISA_AUTO, &isa, &error), &error);
    openblas_set_num_threads(1);
    printf("One slot of thp-d: %d channels x %d vectors, float32, one thread, median times.\n"
           "vpkit runs %s; the peer is %s.\n\n",
           CHANNELS, LENGTH, vp_isa_name(isa), openblas_get_config());
    puts(" K x N   order  vpkit ms  cgemm ms  ratio  symbol error");
    bool right = measure(4, 4, VP_ORDER_GIVEN);
    right &= measure(8, 8, VP_ORDER_GIVEN);
    right &= measure(8, 8, VP_ORDER_MSE);
    right &= measure(16, 16, VP_ORDER_GIVEN);
    right &= measure(16, 64, VP_ORDER_GIVEN);
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
