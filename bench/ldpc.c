/* The layered decoder at 10 full iterations, from float LLRs to bits, beside the exact decoder. */
#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { WORDS = 32, ITERATIONS = 10 };

typedef struct batch {
    vp_ldpc *code;
    size_t words;
    const float *llrs;
    uint8_t *bits;
} batch;

static void decode(void *context) {
    const batch *work = context;
    vp_error error;
    require(vp_ldpc_decode(work->code, work->llrs, work->words, work->bits, NULL, NULL, &error),
            &error);
}

static vp_ldpc *create(size_t k, vp_ldpc_decoder decoder) {
    vp_ldpc_options options;
    vp_ldpc_options_init(&options, sizeof options);
    options.k = k;
    options.n = 3 * k;
    options.base_graph = 1;
    options.decoder = decoder;
    options.iterations = ITERATIONS;
    options.run_to_end = true;
    vp_ldpc *code = NULL;
    vp_error error;
    require(vp_ldpc_create(&options, &code, &error), &error);
    return code;
}

static bool measure(size_t k) {
    const size_t sent = 3 * k * WORDS;
    uint8_t *data = buffer(k * WORDS), *words = buffer(sent);
    float *llrs = buffer(sent * sizeof *llrs);
    batch fast = {create(k, VP_LDPC_LAYERED), WORDS, llrs, buffer(k * WORDS)};
    batch exact = {create(k, VP_LDPC_SUM_PRODUCT), 1, llrs, buffer(k)};
    vp_error error;
    vp_random_bits((vp_draw){1, 0, VP_DRAW_BITS, 0}, k * WORDS, data);
    require(vp_ldpc_encode(fast.code, data, WORDS, words, &error), &error);
    for (size_t i = 0; i < sent; i++) {
        double noise[2];
        vp_random_normal((vp_draw){1, 0, VP_DRAW_NOISE, 0}, i, 1, noise);
        llrs[i] = (float)(4 * (1 - 2 * words[i] + noise[0]));
    }
    contender field[] = {{.run = decode, .context = &fast}, {.run = decode, .context = &exact}};
    race(field, 2, 20, 5);
    const double speed = (double)(k * WORDS) / field[0].median,
                 exact_speed = (double)k / field[1].median;
    printf("%5zu  %14.1f  %18.2f  %5.0f\n", k, speed / 1e6, exact_speed / 1e6, speed / exact_speed);
    const bool right = memcmp(fast.bits, data, k * WORDS) == 0 && memcmp(exact.bits, data, k) == 0;
    vp_ldpc_destroy(fast.code);
    vp_ldpc_destroy(exact.code);
    free(fast.bits);
    free(exact.bits);
    free(data);
    free(words);
    free(llrs);
    return right;
}

int main(void) {
    printf("LDPC decoding: base graph 1, rate 1/3, %d full iterations, one thread, information "
           "bits.\n\n"
           "    k  layered Mbit/s  sum-product Mbit/s  ratio\n",
           ITERATIONS);
    return measure(264) && measure(1056) && measure(8448) ? EXIT_SUCCESS : EXIT_FAILURE;
}
