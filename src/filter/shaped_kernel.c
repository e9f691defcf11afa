/* A bundle through its filters. A row holds interleaved complex numbers, as the searches take them,
 * and is worked on two vectors at a time. */
#include "filter/channel_kernel.h"
#include "filter/labels_kernel.h"

#include "filter/shaped.h"

/* With 64 states, fewer pieces than this are faster one by one. */
enum { FEWEST_SIDE_BY_SIDE = VF_LANES / 4 + 1 };

/* What shows that the data was out of range. */
typedef struct screen {
    vf peak;
    vb excess;
} screen;

VP_INLINE float *row_of(const vp_shaper *shaper, size_t piece, size_t place) {
    return shaper->residuals + (piece * shaper->places + place) * shaper->pitch;
}

/* Where a piece starts in a place's row of its channel's arrays, in symbols. */
VP_INLINE size_t start_of(const vp_piece *piece, size_t place) {
    return (size_t)piece->plan->streams[place].row * piece->block.length + piece->first;
}

static void read_labels(const vp_shaper *shaper, const vp_piece *piece, size_t place, size_t length,
                        float *row, screen *seen) {
    const uint16_t *points = shaper->points;
    const vf unit = vf_splat(VF_BYTE_UNIT);
    seen->excess = vb_or(seen->excess,
                         vp_decode_labels(&shaper->filter->tables, piece->plan->streams[place].qam,
                                          piece->block.labels + start_of(piece, place), length,
                                          shaper->points));
    for (size_t t = 0; t < length; t += VF_LANES) {
        vf parts[2];
        vf_split_bytes(points + t, parts);
        vf_join(vf_mul(parts[0], unit), vf_mul(parts[1], unit), (vf *)(row + 2 * t));
    }
}

static void read_symbols(const vp_piece *piece, size_t place, size_t length, float *row,
                         screen *seen) {
    const float *symbols = (const float *)piece->block.symbols + 2 * start_of(piece, place);
    const size_t floats = 2 * length, whole = floats - floats % VF_LANES;
    vf peak = seen->peak;
    for (size_t at = 0; at < vp_round_up(floats, 2 * VF_LANES); at += VF_LANES) {
        const vf some = at < whole    ? vf_load(symbols + at)
                        : at == whole ? vf_load_first(symbols + at, floats - whole)
                                      : vf_splat(0);
        peak = vf_peak(peak, some);
        vf_store(row + at, some);
    }
    seen->peak = peak;
}

/* (a + i b) w is a w + i (b w), so the factor i is applied once, to the sum. */
VP_INLINE void add_to_vectors(const float *taps, size_t place, const float *earlier, size_t pitch,
                              size_t vectors, float *row) {
    vf direct[4], crossed[4];
    VP_UNROLLED (v, 0, vectors) {
        direct[v] = vf_load(row + v * VF_LANES);
        crossed[v] = vf_splat(0);
    }
    VP_NOT_UNROLLED (j, 0, place) {
        const vf a = vf_splat(taps[2 * j]), b = vf_splat(taps[2 * j + 1]);
        VP_UNROLLED (v, 0, vectors) {
            const vf w = vf_held(vf_load(earlier + j * pitch + v * VF_LANES));
            direct[v] = vf_add_product(direct[v], a, w);
            crossed[v] = vf_add_product(crossed[v], b, w);
        }
    }
    VP_UNROLLED (v, 0, vectors)
        vf_store(row + v * VF_LANES, vf_add(direct[v], vf_times_i(crossed[v])));
}

static void add_feedback(const vp_shaper *shaper, const vp_plan *plan, size_t place, size_t length,
                         float *row) {
    const size_t pitch = shaper->pitch, floats = 2 * vp_round_up(length, VF_LANES);
    const float *earlier = row - place * pitch,
                *taps =
                    plan->filter + vp_feedback_offset(plan->count, shaper->filter->antennas, place);
    size_t at = 0;
    for (; at + 4 * VF_LANES <= floats; at += 4 * VF_LANES)
        add_to_vectors(taps, place, earlier + at, pitch, 4, row + at);
    if (at < floats)
        add_to_vectors(taps, place, earlier + at, pitch, 2, row + at);
}

/* Turns a row's centres into residuals. The shifts are floats, or one lane's bits in `words`; with
 * neither there are none. */
VP_INLINE void take_points(const vp_piece *piece, size_t place, size_t length, const float *shifts,
                           const uint32_t *words, size_t lane, float *row) {
    float *perturbation = piece->block.perturbation;
    if (perturbation)
        perturbation += 2 * start_of(piece, place);
    /* A lane's bit has the value 2^lane, and stands for a shift by 1/2. */
    const vf unit = vf_splat(0.5F / (float)(1 << lane));
    for (size_t at = 0; at < 2 * length; at += VF_LANES) {
        vf shift = shifts ? vf_load(shifts + at) : vf_splat(0);
        if (words) {
            memcpy(&shift, words + at, sizeof shift);
            shift = vf_mul(vf_tag_of(shift, 1 << lane), unit);
        }
        const vf shifted = vf_add(vf_load(row + at), shift), residual = vf_wrap(shifted);
        vf_store(row + at, residual);
        if (perturbation)
            vf_store_first(perturbation + at, vf_add(vf_sub(residual, shifted), shift),
                           vp_min_size(VF_LANES, 2 * length - at));
    }
}

/* For the `count` pieces with these numbers. Which search runs never shows in the result, since the
 * codes for which the two could differ always run side by side. */
static void shape(const vp_shaper *shaper, const vp_bundle *bundle, size_t place,
                  const size_t *numbers, size_t count) {
    const vp_shaping shaping = shaper->quantiser->shaping;
    const bool together = vp_runs_side_by_side(shaping) &&
                          (shaping != VP_SHAPING_TRELLIS64 || count >= FEWEST_SIDE_BY_SIDE);
    if (together) {
        const float *centres[VF_LANES];
        for (size_t lane = 0; lane < VF_LANES; lane++)
            centres[lane] = row_of(shaper, numbers[vp_min_size(lane, count - 1)], place);
        VP_KERNEL(vp_search_side_by_side)(&shaper->search, centres, bundle->length);
    }
    for (size_t lane = 0; lane < count; lane++) {
        const vp_piece *piece = bundle->pieces + numbers[lane];
        float *row = row_of(shaper, numbers[lane], place);
        if (together) {
            take_points(piece, place, bundle->length, NULL, shaper->search.shifts, lane, row);
        } else {
            vp_find_shifts(shaper->quantiser, row, bundle->length, shaper->shifts);
            take_points(piece, place, bundle->length, shaper->shifts, NULL, 0, row);
        }
    }
}

static void find_residuals(const vp_shaper *shaper, const vp_bundle *bundle, size_t place,
                           screen *seen) {
    size_t shaped[VF_LANES], count = 0;
    for (size_t i = 0; i < bundle->count; i++) {
        const vp_piece *piece = bundle->pieces + i;
        if (place >= piece->plan->count)
            continue;
        float *row = row_of(shaper, i, place);
        if (piece->block.labels)
            read_labels(shaper, piece, place, bundle->length, row, seen);
        else
            read_symbols(piece, place, bundle->length, row, seen);
        if (place > 0)
            add_feedback(shaper, piece->plan, place, bundle->length, row);
        if (piece->plan->streams[place].shaped)
            shaped[count++] = i;
        else
            take_points(piece, place, bundle->length, NULL, NULL, 0, row);
    }
    if (count > 0)
        shape(shaper, bundle, place, shaped, count);
}

/* The residuals pass through the forward filter as the symbols of a linear precoder do. */
static void form_signal(const vp_shaper *shaper, const vp_piece *piece, const float *residuals,
                        size_t length, uint64_t *clipped) {
    const vp_block *block = &piece->block;
    vf peak = vf_splat(0);
    vp_chunk chunk = vp_start_chunks(shaper->filter, piece->plan, block, &peak);
    chunk.streams = shaper->by_place;
    chunk.points = NULL;
    chunk.perturbation = NULL;
    for (size_t done = 0; done < length; done += chunk.length) {
        const size_t first = piece->first + done;
        chunk.length = vp_chunk_length(chunk.count, length - done);
        chunk.symbols = residuals + 2 * done;
        chunk.signal = block->signal ? (float *)block->signal + 2 * first : NULL;
        chunk.iq = block->iq ? block->iq + 2 * first : NULL;
        chunk.next_input = chunk.next_output = (vp_ahead){(const char *)chunk.symbols, 0};
        chunk.pitch = shaper->pitch / 2;
        VP_KERNEL(vp_feed_back)(&chunk, true);
        chunk.pitch = block->length;
        VP_KERNEL(vp_feed_forward)(&chunk, clipped);
    }
}

static bool send(const vp_shaper *shaper, const vp_bundle *bundle, uint64_t *clipped) {
    screen seen = {vf_splat(0), vb_splat(0)};
    for (size_t place = 0; place < shaper->places; place++)
        find_residuals(shaper, bundle, place, &seen);
    for (size_t i = 0; i < bundle->count; i++)
        form_signal(shaper, bundle->pieces + i, row_of(shaper, i, 0), bundle->length, clipped);
    return vp_is_valid_input(seen.peak, seen.excess);
}

const vp_shaper_kernels VP_KERNEL(vp_shaper) = {VF_LANES, send};
