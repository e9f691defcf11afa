/* THP with a modulo over the whole block: each user in turn takes the nearest point of the shaping
 * lattice, after the feedback from the users before. */
#include "scheme/plan.h"

#include "base/numbers.h"

/* Leaves the centres in the residuals, and what a shift by 1/2 costs in the quantiser. */
static void find_centres(const vp_planner *planner, const vp_layers *layers, size_t column,
                         const vp_group *group, float *costs) {
    const size_t n = layers->count, above = column + 2;
    planner->lanes.kernels->multiply(2, n - above, layers->feedback + column * n + above, n, 1,
                                     group->residuals + above, group->residuals + column);
    for (size_t c = column; c < above; c++) {
        for (size_t t = 0; t < group->count; t++) {
            const double centre = group->targets[c][t] - group->residuals[c][t];
            group->residuals[c][t] = centre;
            costs[2 * t + c % 2] = (float)(0.25 - fabs(centre - rint(centre)));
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
            find_centres(planner, &plan->layers, column, &planner->block[g],
                         quantiser->costs + 2 * g * VP_GROUP);
        vp_quantise(quantiser, planner->block_fill);
        for (size_t g = 0; g < groups; g++)
            take_point(column, &planner->block[g], quantiser->bits + 2 * g * VP_GROUP);
    }
    for (size_t g = 0; g < groups; g++)
        planner->lanes.kernels->settle(&plan->layers, VP_SETTLE_GIVEN, &planner->block[g]);
}
