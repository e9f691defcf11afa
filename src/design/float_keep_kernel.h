/* From the lanes of a trial to each channel's plan: the `keep` of design/trials.h. */
#ifndef VP_DESIGN_FLOAT_KEEP_KERNEL_H
#define VP_DESIGN_FLOAT_KEEP_KERNEL_H

#include "design/float_stages_kernel.h"

void VP_KERNEL(vp_lanes_keep)(vp_trials *trials, const bool *kept);

/* For zf, rzf, rzf-d and wmmse. */
void VP_KERNEL(vp_lanes_keep_beams)(vp_trials *trials, const bool *kept);

#endif
