/* What the filter kernels do once for each channel of a run, before its symbols. Inlined, it
 * profits from the constant sizes of the kernels for square filters. */
#ifndef VP_FILTER_CHANNEL_KERNEL_H
#define VP_FILTER_CHANNEL_KERNEL_H

#include "filter/strip_kernel.h"

/* Puts the filter of a plan with `count` streams into the scratch, as a and b, and as a - b and
 * a + b. For a block with IQ it includes iq_scale. */
VP_INLINE void vp_spread_filter(const vp_filter_scratch *scratch, const vp_plan *plan, size_t count,
                                size_t antennas, const vp_block *block) {
    const float gain = (float)(vp_filter_gain(plan) * (block->iq ? block->iq_scale : 1));
    const size_t forward = vp_feedback_offset(count, antennas, 0),
                 end = vp_feedback_offset(count, antennas, count);
    const float *filter = plan->filter;
    float *plain = scratch->plain, *mixed = scratch->mixed;
    VP_UNROLLED (half, 0, 2) {
        if (half && scratch->is_linear)
            break;
        for (size_t i = half ? forward : 0; i < (half ? end : forward); i += VF_LANES) {
            const vf scaled = vf_mul(vf_load(filter + i), vf_splat(half ? 1 : gain));
            vf_store(plain + i, scaled);
            vf_store(mixed + i, vf_add(scaled, vf_times_i(scaled)));
        }
    }
}

/* A whole block as one chunk, for a plan with `count` streams whose filter is in the scratch. */
VP_INLINE vp_chunk vp_chunk_of(const vp_filter_scratch *scratch, const vp_plan *plan, size_t count,
                               size_t antennas, const vp_block *block) {
    return (vp_chunk){.length = block->length,
                      .pitch = block->length,
                      .count = count,
                      .antennas = antennas,
                      .streams = plan->streams,
                      .plain = scratch->plain,
                      .mixed = scratch->mixed,
                      .symbols = block->symbols,
                      .points = block->labels ? scratch->points : NULL,
                      .perturbation = block->perturbation,
                      .signal = block->signal,
                      .unclipped = scratch->unclipped,
                      .iq = block->iq,
                      .w = (vp_residuals *)scratch->residuals};
}

/* Spreads the filter, and returns what all chunks of a block have in common. */
VP_INLINE vp_chunk vp_start_chunks(const vp_filter_scratch *scratch, const vp_plan *plan,
                                   const vp_block *block, vf *peak) {
    vp_spread_filter(scratch, plan, plan->count, scratch->antennas, block);
    vp_chunk chunk = vp_chunk_of(scratch, plan, plan->count, scratch->antennas, block);
    chunk.peak = peak;
    return chunk;
}

/* Fetches the arrays of a plan with about `count` streams, and the start of the plan after it,
 * which tells where the next arrays lie. */
VP_INLINE void vp_fetch_plan(const vp_plan *plan, size_t count, size_t antennas) {
    vp_prefetch(plan + 1, (size_t)2 * VP_CACHE_LINE);
    vp_prefetch(plan->filter, vp_feedback_offset(count, antennas, count) * sizeof(float));
    vp_prefetch(plan->streams, count * sizeof *plan->streams);
}

/* The part of a run's block that belongs to its channel i. The perturbation starts as zeros, since
 * only the places with feedback write it. */
VP_INLINE vp_block vp_start_channel(const vp_filter_scratch *scratch, const vp_block *block,
                                    size_t i) {
    const vp_block part =
        vp_block_of(*block, scratch->rows, scratch->antennas, sizeof(float[2]), i);
    if (part.perturbation)
        memset(part.perturbation, 0, scratch->rows * part.length * sizeof(float[2]));
    return part;
}

#endif
