/* A radio's loop: each slot brings new channels and new data, and nothing in it allocates. */
#include <vpkit/vpkit.h>

#include <complex.h>
#include <stdio.h>

/* A resource block has one channel for its 12 subcarriers and 14 OFDM symbols. */
enum { USERS = 4, ANTENNAS = 8, BLOCKS = 51, ELEMENTS = 12 * 14, SLOTS = 10, QAM = 64, BITS = 6 };

/* Any alignment works; a cache line's is the fastest. */
static _Alignas(64) float complex channels[BLOCKS][USERS][ANTENNAS];
static _Alignas(64) float complex symbols[BLOCKS][USERS][ELEMENTS];
static _Alignas(64) float complex signal[BLOCKS][ANTENNAS][ELEMENTS];
static float complex received[BLOCKS][USERS][ELEMENTS];

/* Stands for the channel estimator and the encoder. */
static void fetch(uint64_t slot) {
    for (uint32_t row = 0; row < BLOCKS * USERS; row++) {
        double complex h[ANTENNAS], s[ELEMENTS];
        uint8_t bits[BITS * ELEMENTS];
        vp_random_normal((vp_draw){1, slot, VP_DRAW_CHANNEL, row}, 0, ANTENNAS, (double *)h);
        vp_random_bits((vp_draw){1, slot, VP_DRAW_BITS, row}, sizeof bits, bits);
        vp_qam_map(QAM, bits, ELEMENTS, (double *)s, NULL);
        for (int n = 0; n < ANTENNAS; n++)
            channels[row / USERS][row % USERS][n] = (float complex)h[n];
        for (int t = 0; t < ELEMENTS; t++)
            symbols[row / USERS][row % USERS][t] = (float complex)s[t];
    }
}

/* Stands for the air and the users. Returns the symbols that they get wrong. */
static int deliver(const vp_precoder *precoder, uint64_t slot) {
    for (uint32_t row = 0; row < BLOCKS * USERS; row++) {
        double complex y[ELEMENTS];
        vp_random_normal((vp_draw){1, slot, VP_DRAW_NOISE, row}, 0, ELEMENTS, (double *)y);
        for (int t = 0; t < ELEMENTS; t++) {
            for (int n = 0; n < ANTENNAS; n++)
                y[t] += channels[row / USERS][row % USERS][n] * signal[row / USERS][n][t];
            received[row / USERS][row % USERS][t] = (float complex)y[t];
        }
    }
    vp_precoder_receive(precoder, received, ELEMENTS, received, NULL);
    int wrong = 0;
    for (int row = 0; row < BLOCKS * USERS; row++) {
        for (int t = 0; t < ELEMENTS; t++) {
            const float complex got = received[row / USERS][row % USERS][t],
                                sent = symbols[row / USERS][row % USERS][t];
            wrong += vp_pam_decide(8, crealf(got)) != vp_pam_decide(8, crealf(sent)) ||
                     vp_pam_decide(8, cimagf(got)) != vp_pam_decide(8, cimagf(sent));
        }
    }
    return wrong;
}

int main(void) {
    /* The option qam stays unset: the power of uniform symbols has a closed form, which keeps the
     * preparation on the vector path, and 64-QAM differs from it by less than 0.1 dB. */
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = USERS;
    options.antennas = ANTENNAS;
    options.precision = VP_PRECISION_SINGLE;
    options.power_db = 30;

    vp_precoder *precoder = NULL;
    vp_error error;
    vp_status status = vp_precoder_create(&options, BLOCKS, &precoder, &error);
    int wrong = 0;
    for (uint64_t slot = 0; slot < SLOTS && status == VP_OK; slot++) {
        fetch(slot);
        status = vp_precoder_set_channels(precoder, channels, BLOCKS, &error);
        if (status == VP_OK)
            status = vp_precoder_apply(precoder, symbols, ELEMENTS, signal, NULL, &error);
        if (status == VP_OK)
            wrong += deliver(precoder, slot);
    }
    vp_precoder_destroy(precoder);
    if (status != VP_OK) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%d of %d symbols wrong\n", wrong, SLOTS * BLOCKS * USERS * ELEMENTS);
    return 0;
}
