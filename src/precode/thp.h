/* The tuned path: complex THP in float32.
 *
 *     w_i = Mod(s_i + sum over j < i of feedback_ji w_j),     x = sum over j of forward_j w_j,
 *
 * where i and j are places in the encoding order. */
#ifndef VP_PRECODE_THP_H
#define VP_PRECODE_THP_H

#include "base/numbers.h"
#include "simd/variants.h"

/* A channel's filter is its `forward` rows and then its `feedback` rows, a row for each place. Rows
 * are interleaved complex numbers, padded to whole vectors. */
typedef struct vp_thp_shape {
    size_t users, antennas;
    size_t forward_pitch, feedback_pitch; /* in floats */
    size_t feedback_offset, filter_floats;
} vp_thp_shape;

static inline vp_thp_shape vp_thp_shape_of(size_t users, size_t antennas) {
    const size_t places = vp_min_size(users, antennas);
    const size_t forward = vp_round_up(2 * antennas, VP_MAX_LANES);
    const size_t feedback = vp_round_up(2 * places, VP_MAX_LANES);
    return (vp_thp_shape){users,    antennas,         forward,
                          feedback, places * forward, places * (forward + feedback)};
}

/* Up to one vector of channels for thp-d, with every user served. */
typedef struct vp_thp_batch {
    size_t count;
    const float *channels;
    float rho;
    bool sort;      /* find the mse order, instead of following `order` */
    int *order;     /* count x K */
    float *filters; /* count x filter_floats */
    float *d;       /* K x VP_MAX_LANES: by place and channel, to be multiplied by `scale` */
    float scale[VP_MAX_LANES];
    bool sound[VP_MAX_LANES]; /* false: nearly dependent or not finite, so ask the double code */
} vp_thp_batch;

typedef struct vp_thp_block {
    const float *filter;
    const int *order;
    size_t served, length;
    const float *symbols;
    float *signal;
    float *perturbation; /* or NULL; rows of users not served are left alone */
    bool more_follow;    /* another channel's symbols and signal lie behind these in memory */
} vp_thp_block;

typedef struct vp_thp_kernels {
    size_t lanes;
    void (*factor)(const vp_thp_shape *shape, vp_thp_batch *batch, void *scratch);
    /* True if every symbol that it read has both parts strictly between -0.5 and 0.5. */
    bool (*apply)(const vp_thp_shape *shape, const vp_thp_block *block, void *scratch);
} vp_thp_kernels;

VP_DECLARE_VARIANTS(vp_thp_kernels, vp_thp);

/* Enough for either kernel: two matrices of the filter's size and three rows, in every lane. */
static inline size_t vp_thp_scratch_floats(const vp_thp_shape *shape) {
    return (2 * shape->filter_floats + 4 * shape->feedback_pitch) * VP_MAX_LANES;
}

#ifdef VP_VARIANT
void VP_KERNEL(vp_thp_factor)(const vp_thp_shape *shape, vp_thp_batch *batch, void *scratch);
#endif

#endif
