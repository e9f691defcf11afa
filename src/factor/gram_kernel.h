/* The mse order from the Gram matrix, with two thirds of the products of vp_lanes_factor and
 * vp_lanes_order. A Gram matrix loses twice the digits, so each lane also tells whether it is
 * sure of its order. Nothing but the order is taken from here. */
#ifndef VP_FACTOR_GRAM_KERNEL_H
#define VP_FACTOR_GRAM_KERNEL_H

#include "base/pool.h"
#include "plan/lanes.h"

/* A Hermitian matrix is its lower triangle with the diagonal, packed row after row. */
typedef struct vp_lane_gram {
    vc *rows;            /* count x antennas: conj(H), as vp_lanes_gather writes it */
    vc *matrix;          /* G = rows rows^H + alpha^2 I */
    vc *inverse;         /* -G^-1, without the streams that have been placed */
    vc *spare;           /* room for another such matrix */
    vc *pivots;          /* room for a pivot's row or column */
    vf *best_so_far;     /* by place: of the diagonal entries that may be chosen */
    vf_mask *is_earlier; /* by place: than the chosen one */
    vf *given;           /* the order, as in vp_lane_plans */
    vf_mask is_sure;
} vp_lane_gram;

void VP_KERNEL(vp_lanes_reserve_gram)(vp_lane_gram *gram, size_t count, size_t antennas,
                                      vp_pool *pool);

/* Sets `given` and `is_sure`, and sorts the plans' weights; a lane that is not sure is left with
 * anything in them. `rows` is that of vp_lanes_gather. A sibling's differ from those of
 * the last call only in the last place. */
void VP_KERNEL(vp_lanes_order_by_gram)(vp_lane_gram *gram, const vp_lane_plans *plans,
                                       const float *const *rows, bool is_sibling);

#endif
