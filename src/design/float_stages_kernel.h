/* The state of the stages of design/float_stages.h, and what other kernels may ask of them. */
#ifndef VP_DESIGN_FLOAT_STAGES_KERNEL_H
#define VP_DESIGN_FLOAT_STAGES_KERNEL_H

#include "simd/vector.h"

#include "beams/beams_kernel.h"
#include "design/trials.h"
#include "factor/gram_kernel.h"
#include "modem/qam.h"
#include "rate/linear_kernel.h"
#include "shaping/energy.h"

/* What the links of all lanes say of one place. */
typedef struct vp_lane_link {
    double gain[VF_LANES], sigma[VF_LANES], d[VF_LANES];
} vp_lane_link;

typedef struct vp_lane_stages {
    vp_trials trials; /* first, so that the stages find the rest */
    vp_lane_plans plans;
    vp_lane_gram gram;
    uint64_t number;
    const float *channels[VF_LANES]; /* spare lanes repeat the last one */
    float scale[VF_LANES];
    unsigned usable;    /* the lanes whose channels are finite and within range, as bits */
    const float **rows; /* by place and lane */
    vp_stream *spare;
    vc *filter;
    vp_lane_link *links;                      /* by place */
    const vf *roots;                          /* of -wf, by row */
    vp_shaped_law laws[VP_MAX_AXIS_BITS + 1]; /* by the bits of a part; 0 for uniform symbols */

    /* Of zf, rzf, rzf-d and wmmse: */
    vp_lane_beams beams;
    vp_rate_curves *curves;
} vp_lane_stages;

/* For -wf, where the stages' channel has each row times its entry of `roots`, and each antenna
 * times its `taper`, which is NULL without limits. Every later trial reads both arrays. */
void VP_KERNEL(vp_follow_uplink)(vp_trials *trials, const vf *roots, const vf *taper);

#endif
