/* A plan's search on a group of symbol vectors, and the signal that follows from it. */
#include "scheme/plan.h"

#include "base/numbers.h"

#include <string.h>

vp_group *vp_start_block(vp_planner *planner, size_t count) {
    vp_group *group = planner->block;
    planner->block_fill = count;
    for (size_t first = 0; first < count; first += VP_GROUP)
        group++->count = vp_min_size(VP_GROUP, count - first);
    return group;
}

/* One vector at a time, for integers so large that sums in double would round. */
static void map_back_exactly(vp_planner *planner, const vp_plan *plan) {
    const size_t n = plan->layers.count;
    double *found = planner->lanes.target, *mapped = planner->lanes.point;
    for (size_t lane = 0; lane < VP_GROUP; lane++) {
        for (size_t i = 0; i < n; i++)
            found[i] = planner->reduced.integers[i][lane];
        if (!vp_transform_to_old(&plan->transform, found, mapped)) {
            /* Even the result is too large. Any other integers still deliver the symbols. */
            for (size_t i = 0; i < n; i++)
                found[i] = planner->block->targets[i][lane];
            vp_nearest_plane(&planner->searcher, &plan->layers, found, mapped);
        }
        for (size_t i = 0; i < n; i++)
            planner->block->integers[i][lane] = mapped[i];
    }
}

void vp_plan_perturb(vp_planner *planner, const vp_plan *plan, bool distances_suffice) {
    vp_group *group = planner->block, *reduced = &planner->reduced;
    if (planner->setup.scheme.shaping) {
        vp_plan_perturb_shaped(planner, plan);
        return;
    }
    if (planner->setup.scheme.reduction == VP_REDUCTION_NONE) {
        vp_group_search(&planner->lanes, &plan->layers, group);
        return;
    }
    const vp_group_kernels *kernels = planner->lanes.kernels;
    const size_t n = plan->layers.count;
    reduced->count = group->count;
    kernels->multiply(n, n, plan->transform.inverse_rows, n, 1, group->targets, reduced->targets);
    vp_group_search(&planner->lanes, &plan->reduced, reduced);
    group->nodes = reduced->nodes;
    group->budget_spent = reduced->budget_spent;
    memcpy(group->distance, reduced->distance, sizeof group->distance);
    if (distances_suffice)
        return;
    if (vp_largest(n * n, plan->transform.columns) *
            vp_largest(n * VP_GROUP, (double *)reduced->integers) * (double)n <
        VP_EXACT_INTEGERS)
        kernels->multiply(n, n, plan->transform.columns, 1, n, reduced->integers, group->integers);
    else
        map_back_exactly(planner, plan);
    /* From the unreduced basis, so that a reduction changes the signal only through the integers.
     */
    kernels->settle(&plan->layers, VP_SETTLE_GIVEN, group);
}

/* rho Q diag(r_ii) w */
void vp_plan_signal(vp_planner *planner, const vp_plan *plan, const vp_group *group, double rho) {
    const size_t n = plan->layers.count, width = 2 * planner->setup.options.antennas;
    for (size_t c = 0; c < n; c++) {
        const double factor = rho * plan->layers.length[c];
        for (size_t t = 0; t < VP_GROUP; t++)
            planner->scaled[c][t] = factor * group->residuals[c][t];
    }
    planner->lanes.kernels->multiply(width, n, plan->directions, 1, width, planner->scaled,
                                     planner->signal);
}
