/* What a radio does with a batch: schedules, blocks, workers and LLRs, and what they refuse. */
#include "support.h"

enum { CHANNELS = 21, USERS = 3, ANTENNAS = 4, LENGTH = 28, PITCH = 14 * LENGTH };

typedef struct batch {
    vp_precoder *precoder;
    float complex h[CHANNELS][USERS][ANTENNAS], x[CHANNELS][ANTENNAS][LENGTH],
        y[CHANNELS][USERS][LENGTH];
    uint16_t labels[CHANNELS][USERS][LENGTH];
    float llrs[CHANNELS][USERS][PITCH];
    vp_block block;
} batch;

static batch first, second;

static vp_options radio_options(const char *scheme, int qam) {
    const channel shape = {.users = USERS, .antennas = ANTENNAS};
    vp_options options = options_for(&shape, scheme);
    options.precision = VP_PRECISION_SINGLE;
    options.metric = VP_METRIC_MI;
    options.power_db = 50;
    options.qam = qam;
    options.samples = 64;
    return options;
}

static void start(batch *own, vp_options options) {
    vp_precoder_destroy(own->precoder);
    memset(own, 0, sizeof *own);
    for (size_t c = 0; c < CHANNELS; c++) {
        const channel link = rayleigh(USERS, ANTENNAS, c);
        for (size_t i = 0; i < (size_t)USERS * ANTENNAS; i++)
            own->h[c][i / ANTENNAS][i % ANTENNAS] = (float complex)link.h[i];
        for (size_t i = 0; i < (size_t)USERS * LENGTH; i++)
            own->labels[c][i / LENGTH][i % LENGTH] = (uint16_t)((c + i * i / 3) % 4);
    }
    own->block = (vp_block){.size = sizeof(vp_block),
                            .length = LENGTH,
                            .labels = (uint16_t *)own->labels,
                            .signal = own->x};
    assert_ok(vp_precoder_create(&options, CHANNELS, &own->precoder, &last_error));
}

static void propagate(batch *own) {
    memset(own->y, 0, sizeof own->y);
    for (size_t c = 0; c < CHANNELS; c++)
        for (size_t k = 0; k < USERS; k++)
            for (size_t i = 0; i < (size_t)ANTENNAS * LENGTH; i++)
                own->y[c][k][i % LENGTH] +=
                    own->h[c][k][i / LENGTH] * own->x[c][i / LENGTH][i % LENGTH];
}

static void run(batch *own) {
    assert_ok(vp_precoder_set_channels(own->precoder, own->h, CHANNELS, &last_error));
    assert_ok(vp_precoder_transmit(own->precoder, &own->block, NULL, &last_error));
    propagate(own);
    assert_ok(
        vp_precoder_demap(own->precoder, own->y, LENGTH, (float *)own->llrs, PITCH, &last_error));
}

/* Without noise, each LLR has the sign of its bit, and the rest of a row is 0. */
static void assert_delivers(const batch *own, const int *qam) {
    for (size_t row = 0; row < (size_t)CHANNELS * USERS; row++) {
        const size_t bits = (size_t)vp_qam_bits(qam[row % USERS]);
        const float *llrs = own->llrs[row / USERS][row % USERS];
        for (size_t i = 0; i < bits * LENGTH; i++) {
            const int bit =
                own->labels[row / USERS][row % USERS][i / bits] >> (bits - 1 - i % bits) & 1;
            assert_true(bit ? llrs[i] < 0 : llrs[i] > 0);
        }
        for (size_t i = bits * LENGTH; i < PITCH; i++)
            assert_true(llrs[i] == 0);
    }
}

TEST(a_schedule_is_the_same_as_options_with_those_users_and_constellations) {
    static const char *const schemes[] = {"thp-d-mmse", "ro-d", "kbest-d", "np-lll"};
    const int schedule[] = {16, VP_QAM_UNSERVED, 256}, sizes[] = {16, 4, 256},
              all_64[] = {64, 64, 64};
    const double weights[] = {1, 0, 1};
    for (size_t i = 0; i < COUNT(schemes); i++) {
        vp_options options = radio_options(schemes[i], 64);
        options.dither = i == 3;
        start(&first, options);
        assert_ok(vp_precoder_schedule(first.precoder, schedule, &last_error));
        first.labels[5][1][7] = 9999;
        run(&first);
        assert_delivers(&first, schedule);
        options.user_qam = sizes;
        options.weights = weights;
        start(&second, options);
        run(&second);
        for (size_t j = 0; j < sizeof first.x / sizeof(float complex); j++)
            assert_near(cabsf(((float complex *)first.x)[j] - ((float complex *)second.x)[j]), 0,
                        1e-2);
        first.labels[5][1][7] = 0;
        assert_ok(vp_precoder_schedule(first.precoder, NULL, &last_error));
        run(&first);
        assert_delivers(&first, all_64);
    }
}

TEST(a_program_built_for_the_first_release_gets_at_most_1024_qam) {
    for (int i = 0; i < 4; i++) {
        vp_options options = radio_options(i % 2 ? "zf" : "thp-d", VP_QAM_ADAPTIVE);
        vp_link link = VP_LINK_INIT;
        options.power_db = 70;
        options.size = i < 2 ? offsetof(vp_options, rank_tolerance) : sizeof options;
        start(&first, options);
        run(&first);
        assert_ok(vp_precoder_get_link(first.precoder, 0, &link, &last_error));
        assert_int_equal(link.qam[0], i < 2 ? 1024 : 16384);
    }
}

TEST(a_schedule_waits_for_the_next_channels_and_may_be_empty) {
    const int nobody[] = {VP_QAM_UNSERVED, VP_QAM_UNSERVED, VP_QAM_UNSERVED}, wrong[] = {4, 32, 4};
    vp_link link = VP_LINK_INIT;
    vp_rate rate = VP_RATE_INIT;
    start(&first, radio_options("thp-d-mmse", VP_QAM_ADAPTIVE));
    run(&first);
    assert_fails(vp_precoder_schedule(first.precoder, wrong, &last_error), VP_ERROR_ARGUMENT,
                 "32-QAM");
    assert_ok(vp_precoder_schedule(first.precoder, nobody, &last_error));
    assert_ok(vp_precoder_get_link(first.precoder, 0, &link, &last_error));
    assert_int_equal(link.served, USERS);
    run(&first);
    assert_delivers(&first, nobody);
    assert_ok(vp_precoder_get_rate(first.precoder, 3, NULL, &rate, &last_error));
    assert_true(rate.served == 0 && rate.sum_rate == 0 && !rate.fell_back && first.x[3][1][2] == 0);
}

TEST(workers_give_the_same_bytes_however_the_batch_is_cut) {
    static const char *const schemes[] = {"thp-d-mmse", "kbest-d", "thp-dopt"};
    static const size_t cuts[] = {0, 1, 6, 6, 17, CHANNELS};
    for (size_t i = 0; i < 2 * COUNT(schemes); i++) {
        vp_options options = radio_options(schemes[i / 2], i == 1 ? VP_QAM_ADAPTIVE : 64);
        options.select = i % 2 ? VP_SELECT_GREEDY : VP_SELECT_AUTO;
        options.power_db = 12;
        start(&first, options);
        start(&second, options);
        run(&first);
        vp_worker *workers[2];
        for (size_t w = 0; w < 2; w++)
            assert_ok(vp_worker_create(second.precoder, &workers[w], &last_error));
        assert_ok(vp_precoder_open_batch(second.precoder, CHANNELS, &last_error));
        for (size_t c = COUNT(cuts) - 1; c-- > 0;) {
            const size_t from = cuts[c], count = cuts[c + 1] - from;
            assert_ok(vp_worker_set_channels(workers[c % 2], from, count, second.h, &last_error));
            assert_ok(
                vp_worker_transmit(workers[0], from, count, &second.block, NULL, &last_error));
            assert_ok(vp_worker_demap(workers[1], from, count, first.y, LENGTH,
                                      (float *)second.llrs, PITCH, &last_error));
        }
        assert_memory_equal(first.x, second.x, sizeof first.x);
        assert_memory_equal(first.llrs, second.llrs, sizeof first.llrs);
        vp_worker_destroy(workers[0]);
        vp_worker_destroy(workers[1]);
    }
}

TEST(a_worker_refuses_channels_that_are_not_there_or_not_prepared) {
    vp_worker *worker = NULL;
    start(&first, radio_options("thp-d", 16));
    assert_ok(vp_worker_create(first.precoder, &worker, &last_error));
    assert_fails(vp_worker_set_channels(worker, 0, 1, first.h, &last_error), VP_ERROR_ARGUMENT,
                 "no channels");
    assert_ok(vp_precoder_open_batch(first.precoder, 20, &last_error));
    assert_fails(vp_worker_set_channels(worker, 16, 5, first.h, &last_error), VP_ERROR_ARGUMENT,
                 "no channel 20 in a batch of 20");
    assert_fails(vp_worker_set_channels(worker, 2, SIZE_MAX, first.h, &last_error),
                 VP_ERROR_ARGUMENT, "no channel 20");
    assert_ok(vp_worker_set_channels(worker, 0, 16, first.h, &last_error));
    first.h[18][2][1] = NAN;
    assert_fails(vp_worker_set_channels(worker, 16, 4, first.h, &last_error), VP_ERROR_DATA,
                 "channel 18: the entry of user 2, antenna 1 is NaN");
    assert_ok(vp_worker_transmit(worker, 0, 16, &first.block, NULL, &last_error));
    assert_fails(vp_precoder_transmit(first.precoder, &first.block, NULL, &last_error),
                 VP_ERROR_ARGUMENT, "channel 16 of the batch is not prepared");
    vp_worker_destroy(worker);
}

/* With four streams the kernel skips its search for clipping where the filter rules it out. The
 * corners of the modulo square give each antenna its largest signal. */
TEST(clipping_begins_at_the_largest_signal_that_a_filter_can_give) {
    enum { SIZE = 4, CORNERS = 1 << 2 * SIZE, PARTS = 2 * SIZE * CORNERS };
    static float symbols[PARTS], signal[PARTS];
    static int16_t iq[PARTS];
    for (size_t i = 0; i < PARTS; i++)
        symbols[i] = i / 2 % CORNERS >> (i / 2 / CORNERS * 2 + i % 2) & 1 ? 0.49999F : -0.49999F;
    for (uint64_t seed = 0; seed < 20; seed++) {
        const channel link = rayleigh(SIZE, SIZE, seed);
        float complex h[SIZE * SIZE];
        for (size_t i = 0; i < (size_t)SIZE * SIZE; i++)
            h[i] = (float complex)link.h[i];
        vp_options options = options_for(&link, "zf");
        options.precision = VP_PRECISION_SINGLE;
        vp_precoder *precoder = NULL;
        assert_ok(vp_precoder_create(&options, 1, &precoder, &last_error));
        assert_ok(vp_precoder_set_channels(precoder, h, 1, &last_error));
        assert_ok(vp_precoder_apply(precoder, symbols, CORNERS, signal, NULL, &last_error));
        double peak = 0;
        for (size_t i = 0; i < PARTS; i++)
            peak = fmax(peak, fabsf(signal[i]));
        for (int excess = -3; excess <= 3; excess++) {
            const vp_block sent = {.size = sizeof sent,
                                   .length = CORNERS,
                                   .symbols = symbols,
                                   .iq = iq,
                                   .iq_scale = (INT16_MAX + excess) / peak};
            uint64_t clipped = 0;
            assert_ok(vp_precoder_transmit(precoder, &sent, &clipped, &last_error));
            assert_int_equal(clipped > 0, excess > 0);
            for (size_t i = 0; i < PARTS; i++)
                assert_true(fabs(iq[i] - fmax(-INT16_MAX,
                                              fmin(sent.iq_scale * signal[i], INT16_MAX))) < 0.52);
        }
        vp_precoder_destroy(precoder);
    }
}

#define assert_block_refused(change, status, words)                                                \
    do {                                                                                           \
        vp_block sent = first.block;                                                               \
        (change);                                                                                  \
        assert_fails(vp_precoder_transmit(first.precoder, &sent, NULL, &last_error), status,       \
                     words);                                                                       \
    } while (0)

TEST(wrong_blocks_are_named) {
    int16_t *iq = (int16_t *)second.x;
    start(&first, radio_options("thp-d", 16));
    run(&first);
    assert_block_refused(sent.symbols = first.y, VP_ERROR_ARGUMENT, "either symbols or labels");
    assert_block_refused(sent.signal = NULL, VP_ERROR_ARGUMENT, "either signal or iq");
    assert_block_refused(sent.iq_scale = 1, VP_ERROR_ARGUMENT, "not iq");
    assert_block_refused((sent.signal = NULL, sent.iq = iq), VP_ERROR_ARGUMENT, "iq_scale is 0");
    assert_block_refused(sent.size = 8, VP_ERROR_ARGUMENT, "initialiser");
    assert_block_refused(first.labels[4][2][9] = 16, VP_ERROR_DATA,
                         "channel 4, user 2, symbol 9: the label is 16");
    assert_fails(vp_precoder_demap(first.precoder, first.y, LENGTH, (float *)first.llrs, LENGTH,
                                   &last_error),
                 VP_ERROR_ARGUMENT, "112 LLRs, but the pitch is 28");
    first.y[2][1][3] = INFINITY;
    assert_fails(
        vp_precoder_demap(first.precoder, first.y, LENGTH, (float *)first.llrs, PITCH, &last_error),
        VP_ERROR_DATA, "channel 2, user 1: received value 3 is infinite");

    start(&first, radio_options("thp-d", VP_QAM_UNIFORM));
    assert_ok(vp_precoder_set_channels(first.precoder, first.h, CHANNELS, &last_error));
    assert_block_refused((void)0, VP_ERROR_ARGUMENT, "uniform symbols, which have no labels");
    assert_fails(
        vp_precoder_demap(first.precoder, first.y, LENGTH, (float *)first.llrs, PITCH, &last_error),
        VP_ERROR_ARGUMENT, "no bits");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_schedule_is_the_same_as_options_with_those_users_and_constellations),
        cmocka_unit_test(a_schedule_waits_for_the_next_channels_and_may_be_empty),
        cmocka_unit_test(a_program_built_for_the_first_release_gets_at_most_1024_qam),
        cmocka_unit_test(workers_give_the_same_bytes_however_the_batch_is_cut),
        cmocka_unit_test(a_worker_refuses_channels_that_are_not_there_or_not_prepared),
        cmocka_unit_test(clipping_begins_at_the_largest_signal_that_a_filter_can_give),
        cmocka_unit_test(wrong_blocks_are_named),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    vp_precoder_destroy(first.precoder);
    vp_precoder_destroy(second.precoder);
    return failed;
}
