/* A tile is two rows of the filter times the residuals of a strip. It takes three real products in
 * place of four. For a coefficient a + i b and a residual u + i v,
 *
 *     Re = a (u + v) - (a + b) v,     Im = a (u + v) - (a - b) u.
 *
 * That makes up for most of what the feedback costs over a linear precoder. */
#ifndef VP_FILTER_TILE_KERNEL_H
#define VP_FILTER_TILE_KERNEL_H

#include "filter/strip_kernel.h"

/* Memory that an unrolled tile fetches, a little at each place. In a burst the requests would wait
 * for each other. */
typedef struct vp_errand {
    const char *start;
    size_t lines;
} vp_errand;

/* Where the coefficients of a tile lie, in floats. */
typedef struct vp_tile_taps {
    size_t first;                /* of the first row and place 0 */
    size_t row_step, place_step; /* to the second row, and to the next place */
    size_t places;               /* at least 1 */
    bool is_unrolled;            /* `places` is a constant, and gets straight code */
} vp_tile_taps;

/* One place's a (u + v), which gathers in Re. */
VP_INLINE void vp_add_shared(const float *plain, size_t row_step, const vp_residuals *w,
                             size_t vectors, bool is_first, vc tile[2][WIDE]) {
    const vf a[2] = {vf_splat_in_turn(plain), vf_splat_in_turn(plain + row_step)};
    VP_UNROLLED (v, 0, vectors) {
        const vf sum = vf_load_in_turn(w->sum + v);
        VP_UNROLLED (r, 0, 2)
            tile[r][v].re = is_first ? vf_in_turn(vf_mul(a[r], sum))
                                     : vf_add_product_in_turn(tile[r][v].re, a[r], sum);
    }
}

/* Its -(a - b) u and -(a + b) v. */
VP_INLINE void vp_add_crossed(const float *mixed, size_t row_step, const vp_residuals *w,
                              size_t vectors, vc tile[2][WIDE]) {
    VP_UNROLLED (part, 0, 2) {
        const vf factors[2] = {vf_splat_in_turn(mixed + part),
                               vf_splat_in_turn(mixed + row_step + part)};
        VP_UNROLLED (v, 0, vectors) {
            const vf term = vf_load_in_turn(part ? w->v + v : w->u + v);
            VP_UNROLLED (r, 0, 2) {
                vf *sum = part ? &tile[r][v].re : &tile[r][v].im;
                *sum = vf_sub_product_in_turn(*sum, factors[r], term);
            }
        }
    }
}

/* Sets Re and Im of a tile to the product that they share. Unrolled loops need VF_HAS_TURNS, or
 * they tempt the compiler to keep more in registers than fits. */
VP_INLINE void vp_start_tile(const vp_chunk *chunk, vp_tile_taps taps, const vp_residuals *w,
                             size_t vectors, vc tile[2][WIDE]) {
    const float *plain = vp_opaque_in_turn(chunk->plain + taps.first);
    vp_add_shared(plain, taps.row_step, w, vectors, true, tile);
    if (taps.is_unrolled)
        VP_UNROLLED (j, 1, taps.places)
            vp_add_shared(plain + j * taps.place_step, taps.row_step, w + j, vectors, false, tile);
    else
        VP_NOT_UNROLLED (j, 1, taps.places)
            vp_add_shared(plain + j * taps.place_step, taps.row_step, w + j, vectors, false, tile);
    VP_UNROLLED (i, 0, 2 * vectors)
        tile[i % 2][i / 2].im = tile[i % 2][i / 2].re;
}

/* Subtracts the other two products. */
VP_INLINE void vp_finish_tile(const vp_chunk *chunk, vp_tile_taps taps, const vp_residuals *w,
                              size_t vectors, vp_errand errand, vc tile[2][WIDE]) {
    const float *mixed = vp_opaque_in_turn(chunk->mixed + taps.first);
    if (!taps.is_unrolled) {
        VP_NOT_UNROLLED (j, 0, taps.places)
            vp_add_crossed(mixed + j * taps.place_step, taps.row_step, w + j, vectors, tile);
        return;
    }
    VP_UNROLLED (j, 0, taps.places) {
        vp_add_crossed(mixed + j * taps.place_step, taps.row_step, w + j, vectors, tile);
        const size_t due = (j + 1) * errand.lines / taps.places - j * errand.lines / taps.places;
        vp_fetch_on(&errand.start, due * VP_CACHE_LINE);
    }
}

#endif
