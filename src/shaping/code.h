/* The binary codes behind the shaping lattices. A symbol's real part takes the first bit of a pair,
 * and its imaginary part the second. */
#ifndef VP_SHAPING_CODE_H
#define VP_SHAPING_CODE_H

#include "vpkit/shaping.h"

/* In the extended Hamming code, each of 4 second bits is the sum of the other three first bits. */
enum { VP_E8_SYMBOLS = 4 };

/* Bit i of a generator is its tap at delay i. A block starts in state 0 and ends in any state, so
 * no symbol is spent on termination. */
typedef struct vp_trellis {
    unsigned memory, generators[2];
} vp_trellis;

static inline vp_trellis vp_trellis_of(vp_shaping shaping) {
    static const vp_trellis codes[] = {
        {2, {05, 07}}, {4, {023, 035}}, {6, {0133, 0171}}, {8, {0561, 0753}}};
    return codes[shaping - VP_SHAPING_TRELLIS4];
}

/* Whether `count` symbols can be shaped in blocks of `length`. */
vp_status vp_check_blocks(vp_shaping shaping, size_t length, size_t count, vp_error *error);

#endif
