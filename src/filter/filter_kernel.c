/* A block through a filter, chunk by chunk. */
#include "filter/channel_kernel.h"
#include "filter/feedback_kernel.h"

/* What to fetch during the chunk at `first`, in an array of `rows` rows. Memory is fastest when it
 * is read in order, so the chunks of a short block share the next channel's array among them, front
 * to back. That of a long block would not stay in the cache: there a chunk fetches the next two
 * chunks, of the even and of the odd rows in turn. */
static vp_ahead look_ahead(const vp_chunk *chunk, size_t first, bool more_follow, const void *array,
                           size_t rows, size_t size) {
    const char *start = array;
    if (more_follow && chunk->pitch <= VP_SHORT_BLOCK)
        return (vp_ahead){start + rows * (chunk->pitch + first) * size, chunk->length * size};
    const size_t row = first / chunk->length % 2;
    return (vp_ahead){start + (row * chunk->pitch + first + chunk->length) * size,
                      chunk->pitch * size};
}

bool VP_KERNEL(vp_send_chunks)(const vp_filter_scratch *scratch, const vp_plan *plan,
                               const vp_block *block, size_t from, size_t to, bool more_follow,
                               uint64_t *clipped) {
    vf peak = vf_splat(0);
    vp_chunk chunk = vp_start_chunks(scratch, plan, block, &peak);
    const bool is_linear = scratch->is_linear || block->unperturbed;
    const void *input = block->labels ? block->labels : block->symbols,
               *output = block->iq ? block->iq : block->signal;
    vb excess = vb_splat(0);
    for (size_t first = from; first < to; first += chunk.length) {
        chunk.length = vp_chunk_length(plan->count, to - first);
        chunk.next_input = look_ahead(&chunk, first, more_follow, input, scratch->rows,
                                      vp_symbol_bytes(block->labels));
        chunk.next_output = look_ahead(&chunk, first, more_follow, output, chunk.antennas,
                                       vp_sample_bytes(block->iq));
        chunk.symbols = block->symbols ? (const float *)block->symbols + 2 * first : NULL;
        chunk.perturbation = block->perturbation ? (float *)block->perturbation + 2 * first : NULL;
        chunk.signal = block->signal ? (float *)block->signal + 2 * first : NULL;
        chunk.iq = block->iq ? block->iq + 2 * first : NULL;
        if (block->labels)
            excess = vb_or(excess, vp_decode_chunk(scratch, &chunk, block->labels + first));
        VP_KERNEL(vp_feed_back)(&chunk, is_linear);
        VP_KERNEL(vp_feed_forward)(&chunk, clipped);
    }
    return vp_is_valid_input(vf_noted_peak(peak), excess);
}

static size_t send(const vp_filter_scratch *scratch, vp_channel_run run, const vp_block *block,
                   uint64_t *clipped) {
    const size_t count = run.plans->count, antennas = scratch->antennas;
#if defined(VF_HAS_COLUMNS)
    if (vp_is_common_square(count, antennas))
        return VP_KERNEL(vp_send_columns)(scratch, run, block, clipped);
#elif defined(VF_HAS_TURNS)
    if (vp_is_common_square(count, antennas) && vp_can_stagger(scratch, block))
        return VP_KERNEL(vp_send_staggered)(scratch, run, block, clipped);
#endif
    for (size_t i = 0; i < run.count; i++) {
        const bool more_follow = i + 1 < run.within_reach;
        const vp_block part = vp_start_channel(scratch, block, i);
        if (more_follow)
            vp_fetch_plan(run.plans + i + 1, count, antennas);
        if (!VP_KERNEL(vp_send_chunks)(scratch, run.plans + i, &part, 0, part.length, more_follow,
                                       clipped))
            return i;
    }
    return run.count;
}

const vp_filter_kernels VP_KERNEL(vp_filter) = {send};
