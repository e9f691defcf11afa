/* What the two halves of the filter kernel share. Symbols are in the lanes, with their parts in
 * separate vectors, and both halves add up the products of filter/tile_kernel.h. */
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
    vf *peak;        /* vf_note_peak of the symbols; a register would displace a sum */
} vp_chunk;

/* Strips, unless what is left is too short for one. */
VP_INLINE size_t vp_chunk_length(size_t streams, size_t left) {
    if (left < STRIP)
        return vp_min_size(left, VF_LANES);
    const size_t length = vp_min_size(left, vp_longest_chunk(streams)), rest = length % STRIP;
    return rest <= VF_LANES ? length - rest : length;
}

/* From the symbols to the residuals. */
void VP_KERNEL(vp_feed_back)(const vp_chunk *chunk, bool is_linear);

/* From the residuals to the signal. */
void VP_KERNEL(vp_feed_forward)(const vp_chunk *chunk, uint64_t *clipped);

/* Both halves for the symbols `from` to `to` - 1 of one channel's block, chunk by chunk. Returns
 * whether they pass, as in vp_filter_kernels. */
bool VP_KERNEL(vp_send_chunks)(const vp_filter_scratch *scratch, const vp_plan *plan,
                               const vp_block *block, size_t from, size_t to, bool more_follow,
                               uint64_t *clipped);

/* The sizes that have kernels of their own. */
VP_INLINE bool vp_is_common_square(size_t count, size_t antennas) {
    return count == antennas && (count == 4 || count == 8 || count == 16);
}

/* For THP on a strip or more, but at most a chunk, if no perturbation is asked for. */
VP_INLINE bool vp_can_stagger(const vp_filter_scratch *scratch, const vp_block *block) {
    return block->length >= STRIP && block->length <= VP_LONGEST_CHUNK && !scratch->is_linear &&
           !block->unperturbed && !block->perturbation;
}

/* The `send` of vp_filter_kernels for those sizes. The first needs VF_HAS_COLUMNS, and the second
 * VF_HAS_TURNS and vp_can_stagger. */
size_t VP_KERNEL(vp_send_columns)(const vp_filter_scratch *scratch, vp_channel_run run,
                                  const vp_block *block, uint64_t *clipped);
size_t VP_KERNEL(vp_send_staggered)(const vp_filter_scratch *scratch, vp_channel_run run,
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
    bool has_labels;
    bool is_for_iq; /* labels go to IQ alone, and have the order of lanes that suits that */
} vp_strip;

VP_INLINE vp_strip vp_strip_at(const vp_chunk *chunk, size_t start, size_t vectors,
                               bool has_labels) {
    if (vectors == 1)
        return (vp_strip){.vectors = 1, .symbols = chunk->length, .has_labels = has_labels};
    return (vp_strip){.start = vp_min_size(start, chunk->length - STRIP),
                      .vectors = WIDE,
                      .symbols = VF_LANES,
                      .is_whole = true,
                      .has_labels = has_labels};
}

/* The bytes of a symbol or label, and of a sample. */
VP_INLINE size_t vp_symbol_bytes(bool has_labels) {
    return has_labels ? sizeof(uint16_t) : 2 * sizeof(float);
}

VP_INLINE size_t vp_sample_bytes(bool has_iq) {
    return 2 * (has_iq ? sizeof(int16_t) : sizeof(float));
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

#endif
