/* From a trial's streams, which are listed lane by lane, to the vectors of plan/lanes.h. */
#ifndef VP_DESIGN_FLOAT_STREAMS_KERNEL_H
#define VP_DESIGN_FLOAT_STREAMS_KERNEL_H

#include "design/float_stages_kernel.h"

/* Sets the stages' `rows`, and the plans' weights. */
void VP_KERNEL(vp_lanes_locate_streams)(vp_lane_stages *stages);

/* Puts the streams and their `rows` into an order like the plans' `given`. Whatever found that
 * order has moved the weights. Spare lanes keep their rows, as nothing of theirs is kept. */
void VP_KERNEL(vp_lanes_sort_streams)(vp_lane_stages *stages, const vf *order);

/* They set the plans' `levels`; `shaped`; `root`; and `excess` and `bend`. */
void VP_KERNEL(vp_lanes_read_levels)(vp_lane_stages *stages);
void VP_KERNEL(vp_lanes_read_shaping)(vp_lane_stages *stages);
void VP_KERNEL(vp_lanes_read_roots)(vp_lane_stages *stages);
void VP_KERNEL(vp_lanes_read_laws)(vp_lane_stages *stages);

#endif
