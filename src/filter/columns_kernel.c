/* A block through a filter, column by column, for the square sizes of common radios. */
#include "filter/strip_kernel.h"

#ifdef VF_HAS_COLUMNS
#include "filter/channel_kernel.h"
#include "filter/column_kernel.h"

/* Without vp_opaque, the compiler would move the contents of `all` into registers. */
VP_INLINE void send_in_turn(columns *all, size_t size, vp_column_kind kind) {
    const group first = {0, GROUP, size, kind}, second = {GROUP, GROUP, size, kind};
    for (size_t sent = 0; sent < all->rows.length; sent += VF_LANES) {
        pass at;
        at.column = vp_column_after(&all->rows, kind, size, sent);
        start_group(vp_opaque(all), first, &at);
        finish_group(vp_opaque(all), first, &at);
        if (size > GROUP) {
            start_group(vp_opaque(all), second, &at);
            finish_group(vp_opaque(all), second, &at);
        }
    }
}

/* Four places have too little work to fill the waits of their feedback, but they leave registers
 * free. So a column is finished only when the next has been started. */
VP_INLINE void send_staggered(columns *all, vp_column_kind kind) {
    const group four = {0, TILE, TILE, kind};
    pass at;
    at.column = vp_column_after(&all->rows, kind, TILE, 0);
    start_group(vp_opaque(all), four, &at);
    for (size_t sent = VF_LANES; sent < all->rows.length; sent += VF_LANES) {
        pass before = at;
        at.column = vp_column_after(&all->rows, kind, TILE, sent);
        start_group(vp_opaque(all), four, &at);
        finish_group(vp_opaque(all), four, &before);
    }
    finish_group(vp_opaque(all), four, &at);
}

VP_INLINE void send_kind(columns *all, size_t size, vp_column_kind kind) {
    if (size == TILE)
        send_staggered(all, kind);
    else if (size == GROUP)
        send_in_turn(all, GROUP, kind);
    else
        send_in_turn(all, MOST_PLACES, kind);
}

/* Whole columns without a perturbation. A branch inside them would cost up to a twentieth, so the
 * linear filter has its own copy. */
VP_INLINE void send_common_kind(columns *all, size_t size, vp_column_kind kind, bool is_linear) {
    kind.symbols = VF_LANES;
    kind.is_in_order = kind.has_labels || kind.has_iq;
    if (is_linear) {
        kind.is_linear = true;
        send_kind(all, size, kind);
    } else {
        send_kind(all, size, kind);
    }
}

VP_NOT_INLINE void send_symbols_to_floats(columns *all, size_t size, bool is_linear) {
    send_common_kind(all, size, (vp_column_kind){0}, is_linear);
}

VP_NOT_INLINE void send_symbols_to_iq(columns *all, size_t size, bool is_linear) {
    send_common_kind(all, size, (vp_column_kind){.has_iq = true}, is_linear);
}

VP_NOT_INLINE void send_labels_to_floats(columns *all, size_t size, bool is_linear) {
    send_common_kind(all, size, (vp_column_kind){.has_labels = true}, is_linear);
}

VP_NOT_INLINE void send_labels_to_iq(columns *all, size_t size, bool is_linear) {
    send_common_kind(all, size, (vp_column_kind){.has_labels = true, .has_iq = true}, is_linear);
}

VP_NOT_INLINE void send_short_labels_to_iq(columns *all, size_t size, bool is_linear) {
    const vp_column_kind kind = {.has_labels = true, .has_short_labels = true, .has_iq = true};
    send_common_kind(all, size, kind, is_linear);
}

VP_NOT_INLINE void send_any_kind(columns *all, size_t size, vp_column_kind kind) {
    kind.is_in_order = true;
    kind.has_short_labels = false; /* as a constant, or each read would test it */
    send_kind(all, size, kind);
}

/* `sizes` are those of the labels' constellations, joined by OR. */
VP_INLINE void send_channel(columns *all, size_t size, vp_column_kind kind, int sizes) {
    kind.has_long_labels = sizes >= 2 << 2 * VP_TABLED_BITS;
    if (kind.symbols < VF_LANES || kind.has_perturbation || kind.has_long_labels)
        send_any_kind(all, size, kind);
    else if (!kind.has_labels)
        (kind.has_iq ? send_symbols_to_iq : send_symbols_to_floats)(all, size, kind.is_linear);
    else if (!kind.has_iq)
        send_labels_to_floats(all, size, kind.is_linear);
    else
        (sizes < 256 ? send_short_labels_to_iq : send_labels_to_iq)(all, size, kind.is_linear);
}

/* Returns the `sizes`. */
VP_INLINE int find_places(vp_block_rows *rows, const vp_filter_scratch *scratch,
                          const vp_plan *plan, size_t size, const vp_block *block) {
    const vp_stream *streams = plan->streams;
    int sizes = 0;
    if (block->labels) {
        VP_UNROLLED (place, 0, size) {
            rows->input[place] = block->labels + (size_t)streams[place].row * block->length;
            rows->tables[place] =
                scratch->point_tables + __builtin_ctz((unsigned)streams[place].qam) / 2;
            sizes |= streams[place].qam;
        }
    } else {
        VP_UNROLLED (place, 0, size)
            rows->input[place] =
                (const float *)block->symbols + 2 * (size_t)streams[place].row * block->length;
    }
    for (size_t place = 0; block->perturbation && place < size; place++)
        rows->perturbation[place] =
            (float *)block->perturbation + 2 * (size_t)streams[place].row * block->length;
    return sizes;
}

VP_INLINE void find_arrays(vp_block_rows *rows, const vp_filter_scratch *scratch,
                           const vp_block *block, vp_column_kind kind, bool more_follow) {
    const char *input = kind.has_labels ? (const char *)block->labels : block->symbols;
    const bool looks_ahead = more_follow && block->length <= VP_SHORT_BLOCK;
    rows->output = kind.has_iq ? (char *)block->iq : block->signal;
    rows->next_input =
        looks_ahead ? input + scratch->rows * block->length * vp_symbol_bytes(kind.has_labels)
                    : NULL;
    rows->next_output =
        looks_ahead && scratch->outgrows_cache
            ? rows->output + scratch->antennas * block->length * vp_sample_bytes(kind.has_iq)
            : NULL;
}

VP_INLINE size_t send_run(columns *all, const vp_filter_scratch *scratch, vp_channel_run run,
                          size_t size, const vp_block *block) {
    const vp_column_kind kind = {.symbols = vp_min_size(block->length, VF_LANES),
                                 .has_labels = block->labels,
                                 .has_iq = block->iq,
                                 .has_perturbation = block->perturbation,
                                 .is_linear = scratch->is_linear || block->unperturbed};
    for (size_t i = 0; i < run.count; i++) {
        const vp_plan *plan = run.plans + i;
        const bool more_follow = i + 1 < run.within_reach;
        const vp_block part = vp_start_channel(scratch, block, i);
        vp_spread_filter(scratch, plan, size, size, &part);
        const int sizes = find_places(&all->rows, scratch, plan, size, &part);
        find_arrays(&all->rows, scratch, &part, kind, more_follow);
        if (more_follow)
            vp_fetch_plan(plan + 1, size, size);
        all->rows.is_safe = size == TILE && kind.has_iq && vp_cannot_clip(all->plain);
        send_channel(all, size, kind, sizes);
        if (!vp_is_valid_input(vf_peak(all->check.peak, vf_mul(all->trace, vf_splat(0))),
                               all->check.excess))
            return i;
    }
    return run.count;
}

size_t VP_KERNEL(vp_send_columns)(const vp_filter_scratch *scratch, vp_channel_run run,
                                  const vp_block *block, uint64_t *clipped) {
    columns all;
    all.plain = scratch->plain;
    all.mixed = scratch->mixed;
    all.check = (vp_input_check){vf_splat(0), vb_splat(0)};
    all.trace = vf_splat(0);
    all.rows.length = block->length;
    all.rows.clipped = 0;
    const size_t size = run.plans->count;
    const size_t passed = size == TILE    ? send_run(&all, scratch, run, TILE, block)
                          : size == GROUP ? send_run(&all, scratch, run, GROUP, block)
                                          : send_run(&all, scratch, run, MOST_PLACES, block);
    *clipped += all.rows.clipped;
    return passed;
}
#endif
