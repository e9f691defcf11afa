/* From the symbols of a strip to its residuals, two places at a time. */
#ifndef VP_FILTER_FEEDBACK_KERNEL_H
#define VP_FILTER_FEEDBACK_KERNEL_H

#include "filter/labels_kernel.h"
#include "filter/tile_kernel.h"

/* Where a place's row of the symbols or of the perturbation starts, in floats. */
VP_INLINE size_t vp_row_start(const vp_chunk *chunk, size_t place) {
    return 2 * (size_t)chunk->streams[place].row * chunk->pitch;
}

/* From the labels of a chunk to its points. Returns their bits beyond the constellations. */
VP_INLINE vb vp_decode_chunk(const vp_filter_scratch *scratch, const vp_chunk *chunk,
                             const uint16_t *labels) {
    vb excess = vb_splat(0);
    for (size_t place = 0; place < chunk->count; place++) {
        const vp_stream stream = chunk->streams[place];
        excess = vb_or(excess,
                       vp_decode_labels(&scratch->tables, stream.qam,
                                        labels + (size_t)stream.row * chunk->pitch, chunk->length,
                                        scratch->points + place * VP_LONGEST_CHUNK));
    }
    return excess;
}

/* Reads the symbols of a place, and adds them to its sums unless it has none yet. */
VP_INLINE void vp_read_strip(const vp_chunk *chunk, vp_strip at, size_t place, size_t row,
                             bool has_sums, vf *peak, vc *sums) {
    if (at.has_labels) {
        const uint16_t *points = vp_opaque(chunk->points + place * VP_LONGEST_CHUNK + at.start);
        const vf unit = vf_splat(VF_BYTE_UNIT);
        VP_UNROLLED (v, 0, at.vectors) {
            vf parts[2];
            (at.is_for_iq ? vf_split_bytes_for_iq : vf_split_bytes)(points + v * VF_LANES, parts);
            sums[v] = vc_in_turn(has_sums ? (vc){vf_add_product(sums[v].re, parts[0], unit),
                                                 vf_add_product(sums[v].im, parts[1], unit)}
                                          : vc_scale((vc){parts[0], parts[1]}, unit));
        }
        return;
    }
    const float *strip = vp_opaque(chunk->symbols + row + 2 * at.start);
    vf largest = *peak;
    VP_UNROLLED (v, 0, at.vectors) {
        const vc s = vp_load_symbols(at, strip, v);
        largest = vf_in_turn(vf_note_peak(largest, s.re, s.im));
        sums[v] = vc_in_turn(has_sums ? vc_add(sums[v], s) : s);
    }
    *peak = largest;
}

VP_INLINE void vp_keep_residual(vp_residuals *w, size_t v, vc value) {
    vf_store_in_turn(w->u + v, value.re);
    vf_store_in_turn(w->v + v, value.im);
    vf_store_in_turn(w->sum + v, vf_add(value.re, value.im));
}

/* For a place with no feedback. */
VP_INLINE void vp_copy_place(const vp_chunk *chunk, vp_strip at, size_t place, size_t row,
                             vp_residuals *w, vf *peak) {
    vc symbols[WIDE];
    vp_read_strip(chunk, at, place, row, false, peak, symbols);
    VP_UNROLLED (v, 0, at.vectors)
        vp_keep_residual(w + place, v, symbols[v]);
}

/* Also writes the perturbation, if that is asked for. */
VP_INLINE vc vp_wrap_sum(const vp_chunk *chunk, vp_strip at, size_t row, size_t v, vc sum) {
    const vc w = vc_in_turn((vc){vf_wrap(sum.re), vf_wrap(sum.im)});
    if (chunk->perturbation)
        vp_store_symbols(at, chunk->perturbation + row + 2 * at.start, v,
                         (vc){vf_sub(w.re, sum.re), vf_sub(w.im, sum.im)});
    return w;
}

/* The places `first` and first + 1. */
typedef struct vp_place_pair {
    size_t first;
    size_t rows[2];   /* their vp_row_start */
    bool has_earlier; /* first > 0, as a constant */
} vp_place_pair;

/* w = Mod(s + feedback) for two places, given the strip's earlier residuals in `w`. Place 0 has no
 * feedback, so it needs no modulo. Stores in a row hold up the products, so those of the upper
 * place are spread over the last steps of the lower one. */
VP_INLINE void vp_wrap_tile(const vp_chunk *chunk, vp_strip at, vp_place_pair pair, vp_residuals *w,
                            vf *peak) {
    const size_t first = pair.first;
    const vp_tile_taps taps = {vp_feedback_offset(chunk->count, chunk->antennas, first), 2 * first,
                               2, first, false};
    vc tile[2][WIDE], *upper = tile[0], *lower = tile[1];
    if (pair.has_earlier)
        vp_start_tile(chunk, taps, w, at.vectors, tile);
    VP_UNROLLED (r, 0, 2)
        vp_read_strip(chunk, at, first + r, pair.rows[r], pair.has_earlier, peak, tile[r]);
    if (pair.has_earlier) {
        vp_finish_tile(chunk, taps, w, at.vectors, (vp_errand){0}, tile);
        VP_UNROLLED (v, 0, at.vectors)
            upper[v] = vp_wrap_sum(chunk, at, pair.rows[0], v, upper[v]);
    }
    const float *between = chunk->plain + taps.first + taps.row_step + 2 * first;
    const vc tap = {vf_splat_in_turn(between), vf_splat_in_turn(between + 1)};
    w += first;
    VP_UNROLLED (v, 0, at.vectors) {
        lower[v].re = vf_add_product_in_turn(lower[v].re, tap.re, upper[v].re);
        lower[v].im = vf_add_product_in_turn(lower[v].im, tap.re, upper[v].im);
        vf_store_in_turn(w->u + v, upper[v].re);
    }
    VP_UNROLLED (v, 0, at.vectors) {
        lower[v].re = vf_sub_product_in_turn(lower[v].re, tap.im, upper[v].im);
        lower[v].im = vf_add_product_in_turn(lower[v].im, tap.im, upper[v].re);
        vf_store_in_turn(w->v + v, upper[v].im);
    }
    VP_UNROLLED (v, 0, at.vectors) {
        lower[v] = vp_wrap_sum(chunk, at, pair.rows[1], v, lower[v]);
        vf_store_in_turn(w->sum + v, vf_add(upper[v].re, upper[v].im));
    }
    VP_UNROLLED (v, 0, at.vectors)
        vp_keep_residual(w + 1, v, lower[v]);
}

#endif
