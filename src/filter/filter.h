/* The float32 form of a plan, and the kernel that sends a block with it. This is
 * Tomlinson-Harashima precoding (Tomlinson, 1971; Harashima and Miyakawa, 1972). For places i and j
 * in the encoding order,
 *
 *     w_i = Mod(s_i + sum over j < i of feedback_ij w_j),     x = sum over j of forward_j w_j.
 *
 * A filter is interleaved complex numbers: a forward row of N for each place, and then the feedback
 * rows of 0, 1, 2, ... entries. A linear plan has w = s, and no feedback. With shaping,
 * filter/shaped.h takes the place of Mod. */
#ifndef VP_FILTER_FILTER_H
#define VP_FILTER_FILTER_H

#include "base/numbers.h"
#include "filter/labels.h"
#include "plan/plan.h"
#include "simd/variants.h"
#include "vpkit/precoder.h"

/* Whether plans are kept in this form: complex THP or linear precoding, in single precision. */
static inline bool vp_has_filter(const vp_setup *setup) {
    const vp_scheme *scheme = &setup->scheme;
    return setup->options.precision == VP_PRECISION_SINGLE &&
           setup->options.layout == VP_LAYOUT_INTERLEAVED && !setup->options.dither &&
           (!scheme->reference || vp_has_beams(setup)) && !scheme->reduction &&
           (scheme->search == VP_SEARCH_NP || scheme->search == VP_SEARCH_RO);
}

/* A filter stays as it was planned. This factor on its forward rows follows a refitted energy. */
static inline double vp_filter_gain(const vp_plan *plan) {
    return plan->block_length ? sqrt(plan->whole.energy / plan->energy) : 1;
}

/* Where the feedback row of a place starts, in floats: behind the forward rows, and the 0 + 1 + ...
 * + (place - 1) complex entries of the earlier feedback rows. */
static inline size_t vp_feedback_offset(size_t count, size_t antennas, size_t place) {
    return 2 * count * antennas + place * (place - 1);
}

/* With room for the kernel to read a whole vector from any entry on. */
static inline size_t vp_filter_floats(size_t count, size_t antennas) {
    return vp_round_up(vp_feedback_offset(count, antennas, count) + VP_MAX_LANES, VP_MAX_LANES);
}

/* The kernel takes a block in chunks of symbols, whose residuals should fit the first-level cache.
 */
enum { VP_LONGEST_CHUNK = 192 };

static inline size_t vp_longest_chunk(size_t streams) {
    return streams <= 8    ? VP_LONGEST_CHUNK
           : streams <= 16 ? VP_LONGEST_CHUNK / 2
                           : VP_LONGEST_CHUNK / 4;
}

typedef struct vp_filter_scratch {
    size_t rows, antennas;
    bool is_linear;
    bool outgrows_cache; /* the arrays of the call at hand */
    bool dwarfs_cache;   /* so far that its output will not stay there */
    vp_label_tables tables;
    vp_point_table *point_tables; /* by the bits of a part */
    float *plain, *mixed;         /* the filter, in the forms that the kernel multiplies by */
    float *residuals;             /* of a chunk */
    float *unclipped;             /* two antennas' signal in a chunk */
    uint16_t *points;             /* of a chunk's labels, by place */
} vp_filter_scratch;

/* Neighbouring channels whose plans serve equally many streams. */
typedef struct vp_channel_run {
    const vp_plan *plans;
    size_t count;
    size_t within_reach; /* these, and the channels behind them whose arrays may be fetched */
} vp_channel_run;

/* The part of a batch's block that belongs to one channel. A symbol or sample has `size` bytes. */
static inline vp_block vp_block_of(vp_block block, size_t rows, size_t antennas, size_t size,
                                   size_t channel) {
    const size_t in = channel * rows * block.length, out = channel * antennas * block.length;
    block.symbols = block.symbols ? (const char *)block.symbols + in * size : NULL;
    block.labels = block.labels ? block.labels + in : NULL;
    block.perturbation = block.perturbation ? (char *)block.perturbation + in * size : NULL;
    block.signal = block.signal ? (char *)block.signal + out * size : NULL;
    block.iq = block.iq ? block.iq + 2 * out : NULL;
    return block;
}

typedef struct vp_filter_kernels {
    /* Sends a run's block, whose arrays start at its first channel, and adds to `clipped`. Rows
     * that are not served are not read, and their perturbation is zero. A channel passes if its
     * labels are small enough, or each part of its symbols is strictly between -0.5 and 0.5. The
     * first that does not is the last to be sent. Returns the number that have passed. */
    size_t (*send)(const vp_filter_scratch *scratch, vp_channel_run run, const vp_block *block,
                   uint64_t *clipped);
} vp_filter_kernels;

VP_DECLARE_VARIANTS(vp_filter_kernels, vp_filter);

void vp_filter_scratch_reserve(vp_filter_scratch *scratch, const vp_setup *setup, vp_pool *pool);

#endif
