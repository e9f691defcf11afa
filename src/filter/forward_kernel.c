/* The second half of the filter: from residuals to the signal, two antennas at a time. */
#include "filter/forward_kernel.h"

#include "filter/iq.h"

/* Writes antennas `first` and first + 1 to the rows from `first_row` on, as floats or as IQ.
 * Returns the largest magnitudes among the IQ's bytes. */
VP_INLINE vb form_two_antennas(const vp_chunk *chunk, bool is_iq, size_t vectors, size_t first,
                               size_t first_row) {
    const vp_antenna_pair pair = {.first = first, .first_row = first_row, .has_iq = is_iq};
    const vp_residuals *w = chunk->w;
    const char *ahead = chunk->next_output.start + first_row * chunk->next_output.pitch;
    vb peak = vb_splat(0);
    for (size_t start = 0; start < chunk->length; start += STRIP, w += chunk->count)
        peak =
            vp_form_tile(chunk, vp_strip_at(chunk, start, vectors, false), pair, w, &ahead, peak);
    return peak;
}

/* For IQ that may clip: forms floats first, and then rounds, clips and counts them. */
static void form_clipped_iq(const vp_chunk *given, size_t first, uint64_t *clipped) {
    vp_chunk chunk = *given;
    chunk.signal = chunk.unclipped;
    chunk.pitch = chunk.length;
    chunk.next_output = (vp_ahead){(const char *)chunk.unclipped, 0};
    if (chunk.length < STRIP)
        form_two_antennas(&chunk, false, 1, first, 0);
    else
        form_two_antennas(&chunk, false, WIDE, first, 0);
    for (size_t r = 0; r < vp_min_size(2, chunk.antennas - first); r++)
        vp_all_to_int16(chunk.unclipped + 2 * r * chunk.length, 2 * chunk.length,
                        chunk.iq + 2 * (first + r) * given->pitch, clipped);
}

/* Vector stores may alias anything, so only a local copy of the chunk stays in registers. */
VP_NOT_INLINE void form_signal(const vp_chunk *given) {
    const vp_chunk chunk = *given;
    for (size_t first = 0; first < chunk.antennas; first += 2)
        form_two_antennas(&chunk, false, WIDE, first, first);
}

VP_NOT_INLINE void form_iq(const vp_chunk *given, uint64_t *clipped) {
    const vp_chunk chunk = *given;
    for (size_t first = 0; first < chunk.antennas; first += 2)
        if (vp_is_near_limit(form_two_antennas(&chunk, true, WIDE, first, first)))
            form_clipped_iq(given, first, clipped);
}

VP_NOT_INLINE void form_one_vector(const vp_chunk *given, uint64_t *clipped) {
    const vp_chunk chunk = *given;
    for (size_t first = 0; first < chunk.antennas; first += 2) {
        if (chunk.signal)
            form_two_antennas(&chunk, false, 1, first, first);
        else
            form_clipped_iq(given, first, clipped);
    }
}

void VP_KERNEL(vp_feed_forward)(const vp_chunk *chunk, uint64_t *clipped) {
    if (chunk->length < STRIP)
        form_one_vector(chunk, clipped);
    else if (chunk->signal)
        form_signal(chunk);
    else
        form_iq(chunk, clipped);
}
