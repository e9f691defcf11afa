/* THP with a modulo over the whole block: each user in turn takes the nearest point of the shaping
 * lattice, after the feedback from the users before. */
#include "scheme/plan.h"

#include "base/numbers.h"

/* Leaves the centres in the residuals, and what a shift by 1/2 costs in the quantiser. */
static void find_centres(const vp_layers *layers, size_t column, const vp_group *group,
                         float *costs) {
    const size_t n = layers->count;
    for (size_t c = column; c < column + 2; c++) {
        vp_lanes centre;
        for (size_t t = 0; t < VP_GROUP; t++)
            centre[t] = group->targets[c][t];
        for (size_t j = column + 2; j < n; j++)
            vp_add_scaled(VP_GROUP, centre, -layers->feedback[c * n + j], group->residuals[j]);
        for (size_t t = 0; t < group->count; t++) {
            group->residuals[c][t] = centre[t];
            costs[2 * t + c % 2] = (float)(0.25 - fabs(centre[t] - rint(centre[t])));
        }
    }
}

static void take_point(size_t column, const vp_group *group, const uint8_t *bits) {
    for (size_t c = column; c < column + 2; c++) {
        for (size_t t = 0; t < group->count; t++) {
            const double shift = 0.5 * bits[2 * t + c % 2];
            group->integers[c][t] = shift - rint(group->residuals[c][t] + shift);
            group->residuals[c][t] += group->integers[c][t];
        }
    }
}

void vp_plan_perturb_shaped(vp_planner *planner, const vp_plan *plan) {
    const vp_quantiser *quantiser = &planner->quantiser;
    const size_t groups = vp_round_up(planner->block_fill, VP_GROUP) / VP_GROUP;
    for (size_t column = plan->layers.count; column > 0;) {
        column -= 2;
        for (size_t g = 0; g < groups; g++)
            find_centres(&plan->layers, column, &planner->block[g],
                         quantiser->costs + 2 * g * VP_GROUP);
        vp_quantise(quantiser, planner->block_fill);
        for (size_t g = 0; g < groups; g++)
            take_point(column, &planner->block[g], quantiser->bits + 2 * g * VP_GROUP);
    }
    for (size_t g = 0; g < groups; g++)
        planner->lanes.kernels->settle(&plan->layers, VP_SETTLE_GIVEN, &planner->block[g]);
}
