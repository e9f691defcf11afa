/* The first half of the filter: from symbols to residuals. It takes two places at a time along the
 * whole chunk, so that no strip has to wait for the one before it. */
#include "filter/feedback_kernel.h"

VP_INLINE void copy_place(const vp_chunk *chunk, bool has_labels, size_t vectors, size_t place) {
    const size_t row = vp_row_start(chunk, place);
    const char *ahead = chunk->next_input.start + place * chunk->next_input.pitch;
    vp_residuals *w = chunk->w;
    for (size_t start = 0; start < chunk->length; start += STRIP, w += chunk->count) {
        vp_fetch_on(&ahead, vectors * VF_LANES * vp_symbol_bytes(has_labels));
        vp_copy_place(chunk, vp_strip_at(chunk, start, vectors, has_labels), place, row, w,
                      chunk->peak);
    }
}

VP_INLINE void wrap_two_places(const vp_chunk *chunk, bool has_labels, size_t vectors, size_t first,
                               bool has_earlier) {
    const vp_place_pair pair = {
        first, {vp_row_start(chunk, first), vp_row_start(chunk, first + 1)}, has_earlier};
    const char *ahead = chunk->next_input.start + first * chunk->next_input.pitch;
    vp_residuals *w = chunk->w;
    for (size_t start = 0; start < chunk->length; start += STRIP, w += chunk->count) {
        vp_fetch_on(&ahead, 2 * vectors * VF_LANES * vp_symbol_bytes(has_labels));
        vp_wrap_tile(chunk, vp_strip_at(chunk, start, vectors, has_labels), pair, w, chunk->peak);
    }
}

VP_INLINE void feed_back(const vp_chunk *chunk, bool is_linear, bool has_labels, size_t vectors) {
    const size_t count = chunk->count;
    for (size_t place = 0; place < (is_linear ? count : count % 2); place++)
        copy_place(chunk, has_labels, vectors, place);
    if (is_linear)
        return;
    if (count % 2 == 0)
        wrap_two_places(chunk, has_labels, vectors, 0, false);
    for (size_t place = 2 - count % 2; place < count; place += 2)
        wrap_two_places(chunk, has_labels, vectors, place, true);
}

/* The common cases get loops of their own, with no tests in them. Vector stores may alias
 * anything, so only a local copy of the chunk stays in registers. */
VP_NOT_INLINE void feed_back_symbols(const vp_chunk *given) {
    vp_chunk chunk = *given;
    chunk.perturbation = NULL;
    feed_back(&chunk, false, false, WIDE);
}

VP_NOT_INLINE void feed_back_labels(const vp_chunk *given) {
    vp_chunk chunk = *given;
    chunk.perturbation = NULL;
    feed_back(&chunk, false, true, WIDE);
}

VP_NOT_INLINE void feed_back_anything(const vp_chunk *given, bool is_linear) {
    const vp_chunk chunk = *given;
    if (chunk.length < STRIP)
        feed_back(&chunk, is_linear, chunk.points, 1);
    else
        feed_back(&chunk, is_linear, chunk.points, WIDE);
}

void VP_KERNEL(vp_feed_back)(const vp_chunk *chunk, bool is_linear) {
    if (!VP_HAS_REGISTERS || is_linear || chunk->perturbation || chunk->length < STRIP)
        feed_back_anything(chunk, is_linear);
    else if (chunk->points)
        feed_back_labels(chunk);
    else
        feed_back_symbols(chunk);
}
