/* 4, 8 or 16 streams on as many antennas have kernels of their own. A block that asks for its
 * perturbation takes other code, whose bytes they must give. */
#include "support.h"

enum { CHANNELS = 3, MOST_USERS = 16, LONGEST = 193, SYMBOLS = CHANNELS * MOST_USERS * LONGEST };

/* Around the ends of a strip of 24 symbols, and of the longest block that is sent as one chunk. */
static const size_t lengths[] = {23, 24, 25, 47, 48, 156, 168, 192, LONGEST};

typedef struct outputs {
    float complex signal[SYMBOLS];
    int16_t iq[2 * SYMBOLS];
    uint64_t clipped;
} outputs;

static uint16_t labels[SYMBOLS];
static float complex symbols[SYMBOLS], perturbation[SYMBOLS];

static vp_precoder *start(size_t users) {
    const channel shape = {.users = users, .antennas = users};
    double complex drawn[CHANNELS * MOST_USERS * MOST_USERS];
    float complex h[CHANNELS * MOST_USERS * MOST_USERS];
    vp_random_normal((vp_draw){4, users, VP_DRAW_CHANNEL, 0}, 0, CHANNELS * users * users,
                     (double *)drawn);
    for (size_t i = 0; i < CHANNELS * users * users; i++)
        h[i] = (float complex)drawn[i];
    for (size_t i = 0; i < SYMBOLS; i++) {
        uint8_t bits[6];
        double complex point;
        vp_random_bits((vp_draw){4, users, VP_DRAW_BITS, (uint32_t)i}, sizeof bits, bits);
        assert_ok(vp_qam_map(64, bits, 1, (double *)&point, &last_error));
        symbols[i] = (float complex)point;
        labels[i] = 0;
        for (size_t bit = 0; bit < sizeof bits; bit++)
            labels[i] = (uint16_t)(labels[i] << 1 | bits[bit]);
    }
    vp_options options = options_for(&shape, "thp-d-mmse");
    options.precision = VP_PRECISION_SINGLE;
    options.power_db = 30;
    options.qam = 64;
    vp_precoder *precoder = NULL;
    assert_ok(vp_precoder_create(&options, CHANNELS, &precoder, &last_error));
    assert_ok(vp_precoder_set_channels(precoder, h, CHANNELS, &last_error));
    return precoder;
}

/* The output is floats if `iq_scale` is 0. Returns the number of clipped values. */
static uint64_t send_both_ways(vp_precoder *precoder, size_t length, bool has_labels,
                               double iq_scale) {
    static outputs sent[2];
    memset(sent, 0x55, sizeof sent);
    for (size_t way = 0; way < 2; way++) {
        const vp_block both = {.size = sizeof both,
                               .length = length,
                               .labels = has_labels ? labels : NULL,
                               .symbols = has_labels ? NULL : symbols,
                               .signal = iq_scale > 0 ? NULL : sent[way].signal,
                               .iq = iq_scale > 0 ? sent[way].iq : NULL,
                               .iq_scale = iq_scale,
                               .perturbation = way ? perturbation : NULL};
        assert_ok(vp_precoder_transmit(precoder, &both, &sent[way].clipped, &last_error));
    }
    assert_memory_equal(sent, sent + 1, sizeof *sent);
    return sent->clipped;
}

TEST(a_block_has_the_same_bytes_without_its_perturbation) {
    for (size_t users = 4; users <= MOST_USERS; users *= 2) {
        vp_precoder *precoder = start(users);
        const double rms = sqrt(1000 / (2 * (double)users));
        uint64_t rarely = 0;
        for (size_t i = 0; i < 2 * sizeof lengths / sizeof *lengths; i++) {
            const size_t length = lengths[i / 2];
            assert_int_equal(send_both_ways(precoder, length, i % 2, 0), 0);
            assert_int_equal(send_both_ways(precoder, length, i % 2, INT16_MAX / (20 * rms)), 0);
            assert_true(send_both_ways(precoder, length, i % 2, INT16_MAX / rms) > length);
            /* Here only some strips of a block clip. */
            rarely += send_both_ways(precoder, length, i % 2, INT16_MAX / (3 * rms));
        }
        assert_in_range(rarely, 10, 500 * users);
        vp_precoder_destroy(precoder);
    }
}

TEST(a_bad_part_is_found_anywhere_in_a_block) {
    static const float bad[] = {0.5F, -0.50000006F, 2, -3e38F, INFINITY, NAN, -NAN};
    enum { LENGTH = 50, KINDS = sizeof bad / sizeof *bad };
    static float complex signal[SYMBOLS];
    for (size_t users = 4; users <= MOST_USERS; users *= 2) {
        vp_precoder *precoder = start(users);
        float *parts = (float *)(symbols + users * LENGTH); /* of the second channel */
        for (size_t i = 0; i < 2 * users * LENGTH; i++) {
            const float held = parts[i];
            parts[i] = bad[i % KINDS];
            assert_fails(vp_precoder_apply(precoder, symbols, LENGTH, signal, NULL, &last_error),
                         VP_ERROR_DATA, "channel 1,");
            parts[i] = held;
        }
        vp_precoder_destroy(precoder);
    }
}

/* Orthogonal rows leave THP no feedback, so the corners of the modulo square give each antenna its
 * largest signal. Half of them do, as the others only change the sign. */
TEST(four_streams_of_thp_clip_from_their_largest_signal_on) {
    enum { SIZE = 4, CORNERS = 128, SAMPLES = SIZE * CORNERS };
    static outputs sent;
    for (size_t i = 0; i < 2 * (size_t)SAMPLES; i++)
        ((float *)symbols)[i] =
            i / 2 % CORNERS >> (i / 2 / CORNERS * 2 + i % 2) & 1 ? 0.49999F : -0.49999F;
    for (size_t hottest = 0; hottest < SIZE; hottest++) {
        /* Hadamard's matrix. Turned by 45 degrees, an antenna's signal has the largest parts. */
        float complex h[SIZE * SIZE];
        for (size_t i = 0; i < (size_t)SIZE * SIZE; i++)
            h[i] = (__builtin_parityl(i / SIZE & i % SIZE) ? -1.0F : 1.0F) *
                   (i % SIZE == hottest ? (1 + I) * sqrtf(0.5F) : 1);
        vp_options options = options_for(&(channel){.users = SIZE, .antennas = SIZE}, "thp-d");
        options.precision = VP_PRECISION_SINGLE;
        vp_precoder *precoder = NULL;
        assert_ok(vp_precoder_create(&options, 1, &precoder, &last_error));
        assert_ok(vp_precoder_set_channels(precoder, h, 1, &last_error));
        assert_ok(vp_precoder_apply(precoder, symbols, CORNERS, sent.signal, NULL, &last_error));
        double peak = 0;
        for (size_t i = 0; i < 2 * (size_t)SAMPLES; i++)
            peak = fmax(peak, fabsf(((const float *)sent.signal)[i]));
        for (int excess = -3; excess <= 3; excess++)
            assert_int_equal(send_both_ways(precoder, CORNERS, false, (INT16_MAX + excess) / peak) >
                                 0,
                             excess > 0);
        vp_precoder_destroy(precoder);
    }
}

/* From 24 MB on, rows of whole cache lines are written past the cache. */
TEST(a_huge_call_has_the_bytes_of_its_halves_at_any_alignment) {
    enum { USERS = 4, COUNT = 2600, ROWS = COUNT * USERS, ROOM = ROWS * 160 };
    static const size_t cases[][2] = {{160, 0}, {160, 2}, {156, 0}}; /* length and offset */
    static _Alignas(64) float complex h[ROWS * USERS], given[ROOM], whole[ROOM + 2], halves[ROOM];
    for (size_t i = 0; i < (size_t)ROWS * USERS; i++)
        h[i] = (float)(i * i % 13) - 6 + I * (float)(i % 7) +
               (i / USERS % USERS == i % USERS ? 40.0F : 0);
    for (size_t i = 0; i < ROOM; i++)
        given[i] = ((float)(i * i % 97) - 48 + I * ((float)(i % 89) - 44)) / 100;
    vp_options options = options_for(&(channel){.users = USERS, .antennas = USERS}, "thp-d");
    options.precision = VP_PRECISION_SINGLE;
    vp_precoder *precoder = NULL;
    vp_worker *worker = NULL;
    assert_ok(vp_precoder_create(&options, COUNT, &precoder, &last_error));
    assert_ok(vp_worker_create(precoder, &worker, &last_error));
    assert_ok(vp_precoder_set_channels(precoder, h, COUNT, &last_error));
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const size_t length = cases[i][0], bytes = ROWS * length * sizeof *whole;
        const vp_block half = {
            .size = sizeof half, .length = length, .symbols = given, .signal = halves};
        float complex *signal = memset(whole + cases[i][1], 0x55, bytes);
        assert_ok(vp_precoder_apply(precoder, given, length, signal, NULL, &last_error));
        for (size_t first = 0; first < COUNT; first += COUNT / 2)
            assert_ok(vp_worker_transmit(worker, first, COUNT / 2, &half, NULL, &last_error));
        assert_memory_equal(signal, halves, bytes);
    }
    vp_worker_destroy(worker);
    vp_precoder_destroy(precoder);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_block_has_the_same_bytes_without_its_perturbation),
        cmocka_unit_test(a_bad_part_is_found_anywhere_in_a_block),
        cmocka_unit_test(four_streams_of_thp_clip_from_their_largest_signal_on),
        cmocka_unit_test(a_huge_call_has_the_bytes_of_its_halves_at_any_alignment),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
