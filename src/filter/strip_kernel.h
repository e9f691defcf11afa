/* What the two halves of the filter kernel share. Symbols are in the lanes, with their parts in
 * separate vectors, and both halves add up products of coefficients and residuals.
 *
 * Such a sum takes three real products in place of four. For a + i b times u + i v,
 *
 *     Re = a (u + v) - (a + b) v,     Im = a (u + v) - (a - b) u.
 *
 * That makes up for most of what the feedback costs over a linear precoder. */
#ifndef VP_FILTER_STRIP_KERNEL_H
#define VP_FILTER_STRIP_KERNEL_H

#include "simd/complex.h"

#include "filter/filter.h"

/* A tile of two rows by WIDE vectors, with its operands, fills the sixteen registers of AVX2. */
enum { WIDE = 3, STRIP = WIDE * VF_LANES };

/* The residuals u + i v of one place in a strip. */
typedef struct vp_residuals {
    vf u[WIDE], v[WIDE], sum[WIDE];
} vp_residuals;

/* Up to this length, the next channel's block is expected to stay in some cache until its turn. */
enum { VP_SHORT_BLOCK = 4096 };

/* Memory that is fetched while a chunk is worked on. A pass over some rows starts at the first of
 * them here, and fetches straight on, as much as it handles. That is only a hint, and may reach
 * past the end of an array. */
typedef struct vp_ahead {
    const char *start;
    size_t pitch; /* of the rows, in bytes */
} vp_ahead;

/* A stretch of a block, whose residuals stay in the first-level cache. It is either one vector, or
 * a part of one; or strips, of which the last may overlap the one before it. Its arrays start at
 * its first symbol. */
typedef struct vp_chunk {
    size_t length;
    size_t pitch;           /* the block's length */
    size_t count, antennas; /* streams, and antennas */
    vp_ahead next_input, next_output;
    const vp_stream *streams;
    const float *plain; /* the filter: a and b */
    const float *mixed; /* the same as a - b and a + b */
    const float *symbols;
    const uint16_t *points; /* of the labels, by place */
    float *perturbation, *signal, *unclipped;
    int16_t *iq;
    vp_residuals *w; /* by strip and place */
    vf *peak;        /* the largest magnitudes among the symbols; a register would displace a sum */
} vp_chunk;

/* Strips, unless what is left is too short for one. */
VP_INLINE size_t vp_chunk_length(size_t streams, size_t left) {
    if (left < STRIP)
        return vp_min_size(left, VF_LANES);
    const size_t length = vp_min_size(left, vp_longest_chunk(streams)), rest = length % STRIP;
    return rest <= VF_LANES ? length - rest : length;
}

/* Spreads the filter, and returns what all chunks of a block have in common. */
vp_chunk VP_KERNEL(vp_start_chunks)(const vp_filter_scratch *scratch, const vp_plan *plan,
                                    const vp_block *block, vf *peak);

/* From the symbols to the residuals. */
void VP_KERNEL(vp_feed_back)(const vp_chunk *chunk, bool is_linear);

/* From the residuals to the signal. */
void VP_KERNEL(vp_feed_forward)(const vp_chunk *chunk, uint64_t *clipped);

/* Both at once for whole blocks, as the `send` of vp_filter_kernels. It needs VF_HAS_COLUMNS, and
 * 4, 8 or 16 streams on as many antennas. */
size_t VP_KERNEL(vp_send_columns)(const vp_filter_scratch *scratch, vp_channel_run run,
                                  const vp_block *block, uint64_t *clipped);

/* Given the largest magnitudes among the symbols' parts, and the labels' bits beyond their
 * constellations. */
VP_INLINE bool vp_is_valid_input(vf peak, vb excess) {
    return vf_all(vf_less(peak, vf_splat(0.5F))) && !vb_any_pair_has(excess, 0xffff);
}

/* The symbols that one pass of a loop handles. */
typedef struct vp_strip {
    size_t start, vectors;
    size_t symbols; /* in each vector */
    bool is_whole;  /* that is known to be VF_LANES */
} vp_strip;

VP_INLINE vp_strip vp_strip_at(const vp_chunk *chunk, size_t start, size_t vectors) {
    return vectors == 1
               ? (vp_strip){0, 1, chunk->length, false}
               : (vp_strip){vp_min_size(start, chunk->length - STRIP), WIDE, VF_LANES, true};
}

/* Fetches the next bytes, and moves on. */
VP_INLINE void vp_fetch_on(const char **ahead, size_t bytes) {
    vp_prefetch(*ahead, bytes);
    *ahead += bytes;
}

VP_INLINE vc vp_load_symbols(vp_strip at, const float *strip, size_t v) {
    const float *from = strip + 2 * v * VF_LANES;
    const size_t floats = 2 * at.symbols, first = vp_min_size(floats, VF_LANES);
    vf parts[2];
    if (at.is_whole)
        vf_split(vf_held(vf_load(from)), vf_held(vf_load(from + VF_LANES)), parts);
    else
        vf_split(vf_load_first(from, first), vf_load_first(from + first, floats - first), parts);
    return (vc){parts[0], parts[1]};
}

VP_INLINE void vp_store_symbols(vp_strip at, float *strip, size_t v, vc value) {
    float *to = strip + 2 * v * VF_LANES;
    const size_t floats = 2 * at.symbols, first = vp_min_size(floats, VF_LANES);
    vf joined[2];
    vf_join(value.re, value.im, joined);
    if (at.is_whole) {
        vf_store(to, joined[0]);
        vf_store(to + VF_LANES, joined[1]);
    } else {
        vf_store_first(to, joined[0], first);
        vf_store_first(to + first, joined[1], floats - first);
    }
}

/* Given the largest magnitudes among the bytes of IQ: whether a high byte has reached +-127. */
VP_INLINE bool vp_is_near_limit(vb peak) {
    return vb_any_pair_has(vb_add(peak, vb_splat(1)), 0x8000);
}

/* Where the coefficients of a tile lie in a filter, in floats. */
typedef struct vp_tile_taps {
    size_t rows[2]; /* of place 0 */
    size_t step;    /* from one place to the next */
    size_t places;  /* at least 1 */
} vp_tile_taps;

/* Sets Re and Im of a tile to the product that they share. The loops over the places stay rolled,
 * since unrolled they tempt the compiler to keep more in registers than fits. */
VP_INLINE void vp_start_tile(const vp_chunk *chunk, vp_tile_taps taps, const vp_residuals *w,
                             size_t vectors, vc tile[2][WIDE]) {
    const float *plain = chunk->plain;
    vf term[WIDE];
    VP_UNROLLED (v, 0, vectors)
        term[v] = vf_held(w->sum[v]);
    VP_UNROLLED (i, 0, 2 * vectors)
        tile[i / vectors][i % vectors].re =
            vf_mul(vf_splat(plain[taps.rows[i / vectors]]), term[i % vectors]);
    VP_NOT_UNROLLED (j, 1, taps.places) {
        VP_UNROLLED (v, 0, vectors)
            term[v] = vf_held(w[j].sum[v]);
        VP_UNROLLED (r, 0, 2) {
            const vf a = vf_splat(plain[taps.rows[r] + j * taps.step]);
            VP_UNROLLED (v, 0, vectors)
                tile[r][v].re = vf_add_product(tile[r][v].re, a, term[v]);
        }
    }
    VP_UNROLLED (i, 0, 2 * vectors)
        tile[i % 2][i / 2].im = tile[i % 2][i / 2].re;
}

/* Subtracts the other two products. */
VP_INLINE void vp_finish_tile(const vp_chunk *chunk, vp_tile_taps taps, const vp_residuals *w,
                              size_t vectors, vc tile[2][WIDE]) {
    VP_NOT_UNROLLED (j, 0, taps.places) {
        VP_UNROLLED (part, 0, 2) {
            vf term[WIDE];
            VP_UNROLLED (v, 0, vectors)
                term[v] = vf_held(part ? w[j].v[v] : w[j].u[v]);
            VP_UNROLLED (r, 0, 2) {
                const vf mixed = vf_splat(chunk->mixed[taps.rows[r] + j * taps.step + part]);
                VP_UNROLLED (v, 0, vectors) {
                    vf *sum = part ? &tile[r][v].re : &tile[r][v].im;
                    *sum = vf_sub_product(*sum, mixed, term[v]);
                }
            }
        }
    }
}

#endif
