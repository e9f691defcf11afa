/* From the residuals of a strip to its signal, two antennas at a time. */
#ifndef VP_FILTER_FORWARD_KERNEL_H
#define VP_FILTER_FORWARD_KERNEL_H

#include "filter/tile_kernel.h"

/* The antennas `first` and first + 1, if that exists. */
typedef struct vp_antenna_pair {
    size_t first;
    size_t first_row; /* of the output */
    bool has_iq;
    bool skips_cache; /* for floats, in strips of whole cache lines */
    bool is_unrolled; /* the number of streams is a constant */
    vp_errand errand;
} vp_antenna_pair;

/* Writes their signal as floats or as IQ, and fetches as many bytes from `ahead` on. Returns the
 * largest magnitudes among the IQ's bytes and `peak`. */
VP_INLINE vb vp_form_tile(const vp_chunk *chunk, vp_strip at, vp_antenna_pair pair,
                          const vp_residuals *w, const char **ahead, vb peak) {
    const vp_tile_taps taps = {2 * pair.first, 2, 2 * chunk->antennas, chunk->count,
                               pair.is_unrolled};
    vc tile[2][WIDE];
    vp_start_tile(chunk, taps, w, at.vectors, tile);
    vp_finish_tile(chunk, taps, w, at.vectors, pair.errand, tile);
    VP_UNROLLED (r, 0, 2) {
        if (r == 1 && pair.first + 1 == chunk->antennas)
            break;
        const size_t strip = 2 * ((pair.first_row + r) * chunk->pitch + at.start);
        void *to = pair.has_iq ? vp_opaque(chunk->iq + strip) : vp_opaque(chunk->signal + strip);
        VP_UNROLLED (v, 0, at.vectors) {
            const vc x = tile[r][v];
            if (pair.has_iq) {
                const vb iq = (at.is_for_iq ? vf_join_for_iq : vf_join_int16)(x.re, x.im);
                vb_store((int8_t *)to + v * VB_LANES, iq);
                peak = vb_max(peak, vb_abs(iq));
            } else if (pair.skips_cache) {
                vf joined[2];
                vf_join(x.re, x.im, joined);
                VP_UNROLLED (half, 0, 2)
                    vf_store_past_cache((vf *)to + 2 * v + half, joined[half]);
            } else {
                vp_store_symbols(at, to, v, x);
            }
        }
        if (!pair.skips_cache)
            vp_fetch_on(ahead, at.vectors * VF_LANES * vp_sample_bytes(pair.has_iq));
    }
    return peak;
}

#endif
