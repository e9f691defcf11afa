/* Separate precoders on separate threads share their inputs and nothing else. They must agree, and
 * ThreadSanitizer must have nothing to say. */
#include <vpkit/vpkit.h>

#include <pthread.h>
#include <stdio.h>
#include <string.h>

enum { THREADS = 4, CHANNELS = 20, USERS = 4, LENGTH = 40, ROUNDS = 3 };

static const char *const schemes[] = {"thp-d", "kbest-d", "sd-d", "fsd-lll", "np-dopt"};
enum { SCHEMES = sizeof schemes / sizeof *schemes };

static float channels[2 * CHANNELS * USERS * USERS], symbols[2 * CHANNELS * USERS * LENGTH];

typedef struct worker {
    pthread_t thread;
    bool failed;
    float signals[SCHEMES][2 * CHANNELS * USERS * LENGTH];
} worker;

static void *work(void *context) {
    worker *own = context;
    for (size_t i = 0; i < (size_t)ROUNDS * SCHEMES; i++) {
        vp_options options;
        vp_options_init(&options, sizeof options);
        options.users = options.antennas = USERS;
        options.scheme = schemes[i % SCHEMES];
        options.precision = VP_PRECISION_SINGLE;
        options.samples = 32;
        vp_precoder *precoder = NULL;
        own->failed |=
            vp_precoder_create(&options, CHANNELS, &precoder, NULL) ||
            vp_precoder_set_channels(precoder, channels, CHANNELS, NULL) ||
            vp_precoder_apply(precoder, symbols, LENGTH, own->signals[i % SCHEMES], NULL, NULL);
        vp_precoder_destroy(precoder);
    }
    return NULL;
}

static void fill(float *values, size_t count, vp_purpose purpose) {
    for (size_t i = 0; i < count; i++) {
        double pair[2];
        vp_random_uniform((vp_draw){1, 0, purpose, 0}, i, 1, pair);
        values[i] = (float)(0.99 * pair[0]);
    }
}

int main(void) {
    static worker workers[THREADS];
    fill(channels, sizeof channels / sizeof *channels, VP_DRAW_CHANNEL);
    fill(symbols, sizeof symbols / sizeof *symbols, VP_DRAW_SYMBOLS);
    for (size_t t = 0; t < THREADS; t++)
        if (pthread_create(&workers[t].thread, NULL, work, &workers[t]) != 0)
            return 1;
    int failed = 0;
    for (size_t t = 0; t < THREADS; t++) {
        pthread_join(workers[t].thread, NULL);
        failed +=
            workers[t].failed || memcmp((char *)workers[t].signals, (char *)workers[0].signals,
                                        sizeof workers[0].signals) != 0;
    }
    printf("%d passed, %d failed\n", THREADS - failed, failed);
    return failed > 0;
}
