/* When the IQ of a filter may clip; for the kernels of square filters. */
#ifndef VP_FILTER_CLIPPING_KERNEL_H
#define VP_FILTER_CLIPPING_KERNEL_H

#include "simd/vector.h"

/* The least magnitude that is rounded beyond INT16_MAX. */
#define VP_CLIPS_FROM 32767.5F

/* For the forward rows of 4 places on 4 antennas. No part of a residual exceeds 1/2, so none of
 * antenna n exceeds the sum over j of (|a_jn| + |b_jn|) / 2. That is about 12 dB above its rms, and
 * so within the usual back-off. The margin of 1 covers the rounding. */
VP_INLINE bool vp_cannot_clip(const float plain[4 * 8]) {
    vf sums = vf_splat(0);
    VP_UNROLLED (j, 0, 4)
        sums = vf_add(sums, vf_abs(vf_load_eight(plain + 8 * j)));
    return vf_all(vf_less(vf_add(sums, vf_swap_parts(sums)), vf_splat(2 * (VP_CLIPS_FROM - 1))));
}

#endif
