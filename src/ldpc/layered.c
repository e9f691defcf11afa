/* Around the layered kernels: taking words in, telling when they are done, and taking them out. */
#include "ldpc/code.h"

#include "base/numbers.h"

#include <string.h>

/* Gives each copy of a repeated bit the sum of their LLRs, since rounding them one by one would
 * lose the weak ones. */
static const float *add_up_repeats(const vp_ldpc *code, const float *llrs) {
    const float certain = 1e6F; /* finite, so that opposite certainties cancel */
    const size_t n = code->options.n;
    float *by_bit = code->sums + n;
    memset(by_bit, 0, code->columns * code->lifting * sizeof *by_bit);
    for (size_t i = 0; i < n; i++)
        by_bit[code->source[i]] += llrs[i] > certain    ? certain
                                   : llrs[i] < -certain ? -certain
                                                        : llrs[i];
    for (size_t i = 0; i < n; i++)
        code->sums[i] = by_bit[code->source[i]];
    return code->sums;
}

static void scatter(size_t count, const int8_t *levels, const uint32_t *places,
                    int8_t *restrict beliefs) {
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        beliefs[places[i]] = levels[i];
}

static bool load(const vp_ldpc *code, const vp_layered *state, const float *llrs, size_t words) {
    const size_t n = code->options.n, lanes = state->kernels->lanes;
    memset(state->beliefs, 0, code->columns * state->pitch);
    memset(state->messages, 0, code->row_start[code->rows] * state->vectors * lanes);
    for (size_t w = 0; w < words; w++, llrs += n) {
        if (!state->kernels->quantise(code->distinct < n ? add_up_repeats(code, llrs) : llrs, n,
                                      state->levels))
            return false;
        scatter(n, state->levels, state->input_at, state->beliefs + w);
        for (size_t i = code->options.k; i < code->information_columns * code->lifting; i++)
            state->beliefs[state->bit_at[i] + w] = INT8_MAX;
    }
    for (size_t start = 0; start < code->columns * state->pitch; start += state->pitch)
        memmove(state->beliefs + start + state->span, state->beliefs + start, lanes);
    return true;
}

static bool passes(const vp_layered *state, size_t w) {
    for (size_t i = w; i < state->span; i += state->words)
        if (state->failing[i] < 0)
            return false;
    return true;
}

/* Most iterations fail in the core rows, and then the others need no look. */
static void check_words(const vp_layered *state, size_t words, const bool *finished) {
    memset(state->failing, 0, state->pitch * sizeof *state->failing);
    state->kernels->check(state, 0, VP_CORE_ROWS);
    for (size_t w = 0; w < words; w++) {
        if (!finished[w] && passes(state, w)) {
            state->kernels->check(state, VP_CORE_ROWS, state->rows);
            return;
        }
    }
}

/* False if a bit is left undecided. */
static bool decide(const vp_layered *state, size_t w, size_t k, uint8_t *restrict bits) {
    const int8_t *beliefs = state->beliefs + w;
    const uint32_t *places = state->bit_at;
#pragma GCC unroll 8
    for (size_t i = 0; i < k; i++)
        bits[i] = (uint8_t)beliefs[places[i]];
    const bool decided = !memchr(bits, 0, k);
    for (size_t i = 0; i < k; i++)
        bits[i] >>= 7;
    return decided;
}

static void decode_loaded(const vp_ldpc *code, const vp_layered *state, size_t first, size_t words,
                          const vp_decoded *out) {
    const size_t k = code->options.k;
    bool finished[VP_SHARED_SPAN / 2] = {false};
    for (size_t left = words, done = 1; left > 0; done++) {
        const bool last = done == (size_t)code->options.iterations;
        state->kernels->iterate(state);
        if (code->options.run_to_end && !last)
            continue;
        check_words(state, words, finished);
        for (size_t w = 0; w < words; w++) {
            const bool passed = !finished[w] && passes(state, w);
            if (finished[w] || !(passed || last))
                continue;
            const bool converged = decide(state, w, k, out->bits + (first + w) * k) && passed;
            vp_report_word(out, first + w, converged, (int)done);
            finished[w] = converged || last;
            left -= finished[w];
        }
    }
}

bool vp_layered_decode(vp_ldpc *code, const float *llrs, size_t count, const vp_decoded *out) {
    for (size_t first = 0, words; first < count; first += words) {
        const vp_layered *state = first + 1 < count ? &code->shared : &code->alone;
        words = vp_min_size(state->words, count - first);
        if (!load(code, state, llrs + first * code->options.n, words))
            return false;
        decode_loaded(code, state, first, words, out);
    }
    return true;
}
