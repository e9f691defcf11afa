/* The nearest point of a shaping lattice. Once it is known which parts are shifted by 1/2, rounding
 * does the rest, so this is a search for the cheapest code word. */
#ifndef VP_SHAPING_QUANTISER_H
#define VP_SHAPING_QUANTISER_H

#include "base/pool.h"
#include "shaping/code.h"
#include "simd/variants.h"

typedef struct vp_quantiser vp_quantiser;

typedef struct vp_viterbi_kernels {
    void (*search)(const vp_quantiser *quantiser, size_t count);
} vp_viterbi_kernels;

VP_DECLARE_VARIANTS(vp_viterbi_kernels, vp_viterbi);

struct vp_quantiser {
    vp_shaping shaping;
    float *costs;  /* in: for Re and Im of each symbol, what a shift adds to the squared distance */
    uint8_t *bits; /* out: which to shift */

    /* States go in the lanes. A short code gets delays without taps, until it fills the widest. */
    const vp_viterbi_kernels *kernels;
    vp_trellis code;
    size_t states;
    float
        *signs; /* of each generator's output for the input 0, over the lower half of the states */
    float *metrics; /* old and new */
    uint16_t *decisions;
};

void vp_quantiser_reserve(vp_quantiser *quantiser, vp_shaping shaping, size_t length, vp_isa isa,
                          vp_pool *pool);

/* From the costs of `count` symbols to their bits. */
void vp_quantise(const vp_quantiser *quantiser, size_t count);

#endif
