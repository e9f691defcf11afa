/* One 5G slot of thp-d, preparation included, beside cgemm applying ready linear weights. */
#include "rayleigh.h"

#include <cblas.h>
#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A 100 MHz carrier at 30 kHz spacing: 273 resource blocks of 12 subcarriers by 14 symbols. */
enum { CHANNELS = 273, LENGTH = 168 };

/* sgemm on matrices of this size stands for the core's peak. */
enum { PEAK_SIZE = 384 };

typedef struct slot {
    size_t users, antennas, count, length;
    float *channels, *weights, *symbols, *signal;
    vp_precoder *precoder;
    size_t precoder_bytes;
} slot;

static size_t bytes_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static slot new_slot(vp_options options, size_t count, size_t length) {
    const size_t users = options.users, antennas = options.antennas;
    slot work = {
        .users = users,
        .antennas = antennas,
        .count = count,
        .length = length,
        .channels = random_values(VP_PRECISION_SINGLE, VP_DRAW_CHANNEL, users * antennas * count),
        .weights = random_values(VP_PRECISION_SINGLE, VP_DRAW_NOISE, users * antennas * count),
        .symbols = random_values(VP_PRECISION_SINGLE, VP_DRAW_SYMBOLS, users * count * length),
        .signal = buffer(2 * antennas * count * length * sizeof(float))};
    const size_t before = bytes_in_use();
    vp_error error;
    require(vp_precoder_create(&options, count, &work.precoder, &error), &error);
    work.precoder_bytes = bytes_in_use() - before;
    return work;
}

static void free_slot(const slot *work) {
    vp_precoder_destroy(work->precoder);
    free(work->channels);
    free(work->weights);
    free(work->symbols);
    free(work->signal);
}

static vp_options slot_options(size_t users, size_t antennas, vp_order order) {
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = users;
    options.antennas = antennas;
    options.precision = VP_PRECISION_SINGLE;
    options.order = order;
    return options;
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
    require(vp_precoder_set_channels(work->precoder, work->channels, work->count, &error), &error);
    require(
        vp_precoder_apply(work->precoder, work->symbols, work->length, work->signal, NULL, &error),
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

static void run_sgemm(void *context) {
    float *a = context, *b = a + (size_t)PEAK_SIZE * PEAK_SIZE,
          *c = b + (size_t)PEAK_SIZE * PEAK_SIZE;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, PEAK_SIZE, PEAK_SIZE, PEAK_SIZE, 1, a,
                PEAK_SIZE, b, PEAK_SIZE, 0, c, PEAK_SIZE);
}

static bool measure(size_t users, size_t antennas, vp_order order) {
    vp_options options = slot_options(users, antennas, order);
    slot best = new_slot(options, CHANNELS, LENGTH);
    const bool has_avx2 = vp_isa_available(VP_ISA_AVX2);
    options.isa = has_avx2 ? VP_ISA_AVX2 : VP_ISA_AUTO;
    slot avx2 = new_slot(options, CHANNELS, LENGTH);
    float *squares =
        random_values(VP_PRECISION_SINGLE, VP_DRAW_NOISE, (size_t)2 * PEAK_SIZE * PEAK_SIZE);
    const double worst = fmax(round_trip_error(&best), round_trip_error(&avx2));
    contender field[] = {{.run = run_vpkit, .context = &best},
                         {.run = run_cgemm, .context = &best},
                         {.run = run_cgemm_transposed, .context = &best},
                         {.run = run_sgemm, .context = squares},
                         {.run = run_vpkit, .context = &avx2}};
    race(field, 5, antennas > 16 ? 10 : 40, 25);
    const double own = field[0].median, peer = fmin(field[1].median, field[2].median);
    /* The feedback and the forward filter; preparation is timed, but its operations not counted. */
    const double operations = (double)(4 * users * (users - 1 + 2 * antennas) * CHANNELS * LENGTH);
    const double peak = 2 * pow(PEAK_SIZE, 3) / field[3].median;
    printf("%2zu x %-2zu  %-5s  %7.3f  %7.3f  %7.3f  %5.2f  %7.3f  %6.0f%%  %4.0f  %12.1e\n", users,
           antennas, order == VP_ORDER_MSE ? "mse" : "given", 1e3 * own,
           1e3 * field[0].worst_in_1000, 1e3 * peer, own / peer,
           has_avx2 ? 1e3 * field[4].median : NAN, 100 * operations / own / peak, 1e-9 * peak,
           worst);
    free_slot(&best);
    free_slot(&avx2);
    free(squares);
    return worst < 1e-3;
}

static void measure_growth(void) {
    const vp_options options = slot_options(8, 8, VP_ORDER_GIVEN);
    slot works[] = {new_slot(options, CHANNELS, LENGTH),
                    new_slot(options, CHANNELS, (size_t)10 * LENGTH),
                    new_slot(options, (size_t)10 * CHANNELS, LENGTH)};
    contender field[3];
    for (size_t i = 0; i < 3; i++)
        field[i] = (contender){.run = run_vpkit, .context = &works[i]};
    race(field, 3, 10, 5);
    puts("\nGrowth at 8 x 8.\n\nchannels  vectors  relative time  precoder kB");
    for (size_t i = 0; i < 3; i++) {
        printf("%8zu  %7zu  %13.1f  %11zu\n", works[i].count, works[i].length,
               field[i].median / field[0].median, works[i].precoder_bytes / 1000);
        free_slot(&works[i]);
    }
}

int main(void) {
    vp_isa isa;
    vp_error error;
    require(vp_isa_resolve(VP_ISA_AUTO, &isa, &error), &error);
    openblas_set_num_threads(1);
    printf("One slot of thp-d: %d channels x %d vectors, float32, one thread, milliseconds.\n"
           "vpkit runs %s; the peer is %s.\nThe peak is sgemm's GFLOP/s.\n\n",
           CHANNELS, LENGTH, vp_isa_name(isa), openblas_get_config());
    puts(" K x N   order   median    99.9%    cgemm  ratio     AVX2  of peak  peak  symbol error");
    bool right = measure(4, 4, VP_ORDER_GIVEN);
    right &= measure(8, 8, VP_ORDER_GIVEN);
    right &= measure(8, 8, VP_ORDER_MSE);
    right &= measure(16, 16, VP_ORDER_GIVEN);
    right &= measure(16, 64, VP_ORDER_GIVEN);
    measure_growth();
    return right ? EXIT_SUCCESS : EXIT_FAILURE;
}
