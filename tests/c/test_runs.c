/* The float32 filter takes neighbouring channels in runs. Whatever ends a run, each channel must
 * come out as it does when it is sent alone. */
#include "support.h"

#include <stdio.h>

enum { CHANNELS = 150, MOST_USERS = 16, LENGTH = 24, SYMBOLS = CHANNELS * MOST_USERS * LENGTH };

static const size_t sizes[] = {3, 4, 8, 16}; /* the last three have a kernel of their own */

typedef struct outputs {
    float complex signal[SYMBOLS], perturbation[SYMBOLS];
    int16_t iq[2 * SYMBOLS];
} outputs;

static float complex h[CHANNELS * MOST_USERS * MOST_USERS], symbols[SYMBOLS];
static outputs together, alone;

static float complex *symbol_at(size_t users, size_t number, size_t user, size_t time) {
    return symbols + (number * users + user) * LENGTH + time;
}

/* Channels 5 and 6 lack a user and channel 9 lacks all. Four others have the valid part -0.5, which
 * the kernels leave to a second check. Behind them, more channels follow than a run holds. */
static vp_precoder *start(size_t users) {
    const channel shape = {.users = users, .antennas = users};
    const size_t entries = users * users;
    for (size_t c = 0; c < CHANNELS; c++) {
        double complex drawn[MOST_USERS * MOST_USERS];
        vp_random_normal((vp_draw){3, c, VP_DRAW_CHANNEL, 0}, 0, entries, (double *)drawn);
        for (size_t i = 0; i < entries; i++) {
            const bool is_silent = c == 9 || ((c == 5 || c == 6) && i / users == 1);
            h[c * entries + i] = is_silent ? 0 : (float complex)drawn[i];
        }
    }
    for (size_t i = 0; i < SYMBOLS; i++)
        symbols[i] = ((float)(i * i % 97) - 48 + I * ((float)(i % 89) - 44)) / 100;
    const size_t at_the_edge[] = {0, 20, 21, CHANNELS - 1};
    for (size_t i = 0; i < 4; i++)
        *symbol_at(users, at_the_edge[i], 2, 7 * i) = -0.5F;
    vp_options options = options_for(&shape, "thp-d");
    options.precision = VP_PRECISION_SINGLE;
    options.power_db = 20;
    options.count_nodes = true;
    vp_precoder *precoder = NULL;
    assert_ok(vp_precoder_create(&options, CHANNELS, &precoder, &last_error));
    assert_ok(vp_precoder_set_channels(precoder, h, CHANNELS, &last_error));
    return precoder;
}

static vp_block block_into(outputs *out, size_t form) {
    return (vp_block){.size = sizeof(vp_block),
                      .length = LENGTH,
                      .symbols = symbols,
                      .signal = form == 0 ? NULL : out->signal,
                      .iq = form == 0 ? out->iq : NULL,
                      .iq_scale = form == 0 ? 8000 : 0,
                      .perturbation = form == 2 ? out->perturbation : NULL};
}

static void assert_nodes_counted(const vp_precoder *precoder) {
    for (size_t c = 0; c < CHANNELS; c++) {
        vp_link link = VP_LINK_INIT;
        assert_ok(vp_precoder_get_link(precoder, c, &link, &last_error));
        assert_int_equal(link.nodes, 2 * link.served * LENGTH);
    }
}

TEST(a_batch_gives_the_bytes_of_its_channels_sent_alone) {
    for (size_t i = 0; i < 12; i++) {
        vp_precoder *precoder = start(sizes[i / 3]);
        vp_worker *worker = NULL;
        assert_ok(vp_worker_create(precoder, &worker, &last_error));
        const vp_block whole = block_into(&together, i % 3), single = block_into(&alone, i % 3);
        memset(&together, 0x55, sizeof together);
        memset(&alone, 0x55, sizeof alone);
        uint64_t clipped = 0, sum = 0;
        assert_ok(vp_precoder_transmit(precoder, &whole, &clipped, &last_error));
        assert_nodes_counted(precoder);
        for (size_t c = 0; c < CHANNELS; c++) {
            uint64_t own = 0;
            assert_ok(vp_worker_transmit(worker, c, 1, &single, &own, &last_error));
            sum += own;
        }
        assert_memory_equal(&together, &alone, sizeof together);
        assert_int_equal(clipped, sum);
        assert_int_equal(clipped > 0, whole.iq != NULL);
        vp_worker_destroy(worker);
        vp_precoder_destroy(precoder);
    }
}

TEST(the_first_bad_symbol_of_a_batch_is_named) {
    static const size_t planted[] = {148, 86, 85, 22, 21, 9, 6, 1};
    for (size_t i = 0; i < 4; i++) {
        vp_precoder *precoder = start(sizes[i]);
        const vp_block sent = block_into(&together, 1);
        for (size_t k = 0; k < sizeof planted / sizeof *planted; k++) {
            char words[64];
            (void)snprintf(words, sizeof words, "channel %zu, user 1, symbol 17:", planted[k]);
            *symbol_at(sizes[i], planted[k], 1, 17) = k % 2 ? 0.5F : NAN;
            assert_fails(vp_precoder_transmit(precoder, &sent, NULL, &last_error), VP_ERROR_DATA,
                         words);
        }
        vp_precoder_destroy(precoder);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_batch_gives_the_bytes_of_its_channels_sent_alone),
        cmocka_unit_test(the_first_bad_symbol_of_a_batch_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
