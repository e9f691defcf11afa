/* The factor stage in float32, with a different channel in each lane. */
#ifndef VP_FACTOR_FACTOR_KERNEL_H
#define VP_FACTOR_FACTOR_KERNEL_H

#include "plan/lanes.h"

/* Norms this close are a tie, in which streams keep their given order. */
#define VP_LANE_TIE 2e-6F

/* Transposes rows of the channels into the lanes. `rows` is count x VF_LANES: where each lane's row
 * of each place starts. */
void VP_KERNEL(vp_lanes_gather)(const vp_lane_plans *plans, const float *const *rows, size_t count,
                                vc *gathered);

/* Finds their L and L^-1. Lanes with dependent rows end with huge or NaN entries, and disturb no
 * other lane. */
void VP_KERNEL(vp_lanes_decompose)(vp_lane_plans *plans);

VP_INLINE void VP_KERNEL(vp_lanes_factor)(vp_lane_plans *plans, const float *const *rows) {
    VP_KERNEL(vp_lanes_gather)(plans, rows, plans->count, plans->rows);
    VP_KERNEL(vp_lanes_decompose)(plans);
}

/* After that: sets `given` to the mse order, and overwrites L^-1. Even a lane of NaN gets a
 * permutation. */
void VP_KERNEL(vp_lanes_order)(vp_lane_plans *plans);

/* Or instead: forms Q. Returns the lanes, as bits, in which each row is further than this share of
 * its length from the span of the others. */
unsigned VP_KERNEL(vp_lanes_finish_factors)(vp_lane_plans *plans, float tolerance);

#endif
