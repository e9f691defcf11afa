/* A resource block through a THP filter strip by strip, for the square sizes of common radios,
 * where the registers are too few for filter/columns_kernel.c.
 *
 * A tile of the feedback is mostly reads, modulos and stores, and waits for the tile before it. So
 * a strip's feedback alternates with the forward tiles of the previous strip, which are mostly
 * products. The bits are those of vp_send_chunks. */
#include "filter/strip_kernel.h"

#ifdef VF_HAS_TURNS
#include "filter/channel_kernel.h"
#include "filter/clipping_kernel.h"
#include "filter/feedback_kernel.h"
#include "filter/forward_kernel.h"

enum { MOST_PLACES = 16 };

/* What each copy of the code has as constants. */
typedef struct kind {
    size_t size; /* the streams, and the antennas */
    bool has_labels, has_iq;
    bool may_clip;    /* for IQ */
    bool skips_cache; /* for floats */
} kind;

/* A channel's block on its way through the filter. */
typedef struct passage {
    vp_chunk chunk;                       /* all of it */
    const size_t *rows;                   /* by place: its vp_row_start */
    vf peak;                              /* as in vp_chunk */
    const char *next_input, *next_output; /* what to fetch of the next channel */
    size_t near_from, near_to;            /* the symbols whose IQ has come near the limit */
} passage;

VP_INLINE vp_strip strip_at(const passage *on, kind is, size_t start) {
    vp_strip at = vp_strip_at(&on->chunk, start, WIDE, is.has_labels);
    at.is_for_iq = is.has_labels && is.has_iq;
    return at;
}

VP_INLINE void feed_back(passage *on, vp_strip at, size_t first, vp_residuals *w) {
    const size_t *rows = on->rows;
    if (first == 0)
        vp_wrap_tile(&on->chunk, at, (vp_place_pair){0, {rows[0], rows[1]}, false}, w, &on->peak);
    else
        vp_wrap_tile(&on->chunk, at, (vp_place_pair){first, {rows[first], rows[first + 1]}, true},
                     w, &on->peak);
}

VP_INLINE void feed_forward(passage *on, kind is, vp_strip at, size_t first,
                            const vp_residuals *w) {
    const size_t bytes = vp_symbol_bytes(is.has_labels) * STRIP * 2; /* as two places read */
    const vp_errand errand = {on->next_input, (bytes + VP_CACHE_LINE - 1) / VP_CACHE_LINE};
    const vp_antenna_pair pair = {first, first, is.has_iq, is.skips_cache, true, errand};
    on->next_input += bytes;
    const vb peak = vp_form_tile(&on->chunk, at, pair, w, &on->next_output, vb_splat(0));
    if (is.may_clip && __builtin_expect(vp_is_near_limit(peak), 0)) {
        on->near_from = vp_min_size(on->near_from, at.start);
        on->near_to = at.start + STRIP;
    }
}

/* The first round has no forward tiles, and the last has only those. */
VP_INLINE void send_strips(passage *on, kind is) {
    const size_t length = on->chunk.length;
    vp_residuals *w = on->chunk.w, *previous_w = w + is.size;
    vp_strip previous = strip_at(on, is, 0);
    for (size_t start = 0; start < length + STRIP; start += STRIP) {
        const vp_strip at = strip_at(on, is, start);
        VP_NOT_UNROLLED (pair, 0, is.size / 2) {
            if (start < length)
                feed_back(on, at, 2 * pair, vp_opaque_in_turn(w));
            if (start > 0)
                feed_forward(on, is, previous, 2 * pair, vp_opaque_in_turn(previous_w));
        }
        vp_residuals *spare = previous_w;
        previous_w = w;
        w = spare;
        previous = at;
    }
}

/* An ordinary store first reads its line, which is a third of a large call's traffic. */
VP_INLINE bool should_skip_cache(const vp_filter_scratch *scratch, const vp_block *block) {
    return scratch->dwarfs_cache &&
           ((uintptr_t)block->signal | block->length * sizeof(float[2])) % VP_CACHE_LINE == 0;
}

/* Returns whether the block passes. Where its IQ may have clipped, vp_send_chunks sends it again,
 * and counts. */
VP_INLINE bool send_channel(const vp_filter_scratch *scratch, const vp_plan *plan, vp_block block,
                            kind is, bool more_follow, uint64_t *clipped) {
    /* The last channel fetches its own arrays, as the next ones may be another thread's. */
    const size_t ahead = more_follow ? is.size * block.length : 0;
    const char *input = is.has_labels ? (const char *)block.labels : block.symbols,
               *output = is.has_iq ? (const char *)block.iq : block.signal;
    size_t rows[MOST_PLACES];
    passage on = {.chunk = vp_chunk_of(scratch, plan, is.size, is.size, &block),
                  .rows = rows,
                  .peak = vf_splat(0),
                  .next_input = input + ahead * vp_symbol_bytes(is.has_labels),
                  .next_output = output + ahead * vp_sample_bytes(is.has_iq),
                  .near_from = block.length};
    on.chunk.perturbation = NULL; /* as a constant */
    VP_UNROLLED (place, 0, is.size)
        rows[place] = vp_row_start(&on.chunk, place);
    const vb excess =
        is.has_labels ? vp_decode_chunk(scratch, &on.chunk, block.labels) : vb_splat(0);
    if (is.has_iq && is.size == 4 && vp_cannot_clip(scratch->plain))
        send_strips(&on, (kind){.size = 4, .has_labels = is.has_labels, .has_iq = true});
    else if (!is.has_iq && should_skip_cache(scratch, &block))
        send_strips(&on, (kind){.size = is.size, .has_labels = is.has_labels, .skips_cache = true});
    else
        send_strips(&on, is);
    if (on.near_from < on.near_to) {
        const vp_block again = block; /* so that only this copy needs an address */
        VP_KERNEL(vp_send_chunks)(scratch, plan, &again, on.near_from, on.near_to, false, clipped);
    }
    return vp_is_valid_input(vf_noted_peak(on.peak), excess);
}

VP_INLINE size_t send_run(const vp_filter_scratch *scratch, vp_channel_run run,
                          const vp_block *block, uint64_t *clipped, kind is) {
    for (size_t i = 0; i < run.count; i++) {
        const vp_plan *plan = run.plans + i;
        const bool more_follow = i + 1 < run.within_reach;
        vp_spread_filter(scratch, plan, is.size, is.size, block);
        if (more_follow)
            vp_fetch_plan(plan + 1, is.size, is.size);
        if (!send_channel(scratch, plan, vp_block_of(*block, is.size, is.size, sizeof(float[2]), i),
                          is, more_follow, clipped))
            return i;
    }
    return run.count;
}

/* In one function, the copies would compete for the registers. */
#define SENDER(name, size, has_labels, has_iq)                                                     \
    VP_NOT_INLINE size_t name##_##size(const vp_filter_scratch *scratch, vp_channel_run run,       \
                                       const vp_block *block, uint64_t *clipped) {                 \
        return send_run(scratch, run, block, clipped,                                              \
                        (kind){size, has_labels, has_iq, has_iq, false});                          \
    }
#define SENDERS(name, has_labels, has_iq)                                                          \
    SENDER(name, 4, has_labels, has_iq)                                                            \
    SENDER(name, 8, has_labels, has_iq)                                                            \
    SENDER(name, 16, has_labels, has_iq)                                                           \
    static const vp_filter_kernels name[] = {{name##_4}, {name##_8}, {name##_16}}

SENDERS(symbols_to_floats, false, false);
SENDERS(symbols_to_iq, false, true);
SENDERS(labels_to_floats, true, false);
SENDERS(labels_to_iq, true, true);

size_t VP_KERNEL(vp_send_staggered)(const vp_filter_scratch *scratch, vp_channel_run run,
                                    const vp_block *block, uint64_t *clipped) {
    const vp_filter_kernels *by_size = block->labels
                                           ? (block->iq ? labels_to_iq : labels_to_floats)
                                           : (block->iq ? symbols_to_iq : symbols_to_floats);
    const size_t passed = by_size[run.plans->count / 8].send(scratch, run, block, clipped);
    if (scratch->dwarfs_cache)
        vp_finish_stores();
    return passed;
}
#endif
