/* The scale stage in float32, with a different channel in each lane. */
#ifndef VP_SCALE_SCALE_KERNEL_H
#define VP_SCALE_SCALE_KERNEL_H

#include "plan/lanes.h"

/* Once for each factorisation: D, as in scale/scaling.h, and the feedback. */
void VP_KERNEL(vp_lanes_scale)(vp_lane_plans *plans);

/* For the streams' levels: the sources of scale/residual_law.h. */
void VP_KERNEL(vp_lanes_find_sources)(vp_lane_plans *given);

/* That, and then the energy, gains and deviations. */
void VP_KERNEL(vp_lanes_measure)(vp_lane_plans *plans);

#endif
