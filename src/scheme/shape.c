/* From a factored channel to the lattice H^+ D that a search runs in. R is L^-1 with both indices
 * reversed, so column c of the lattice is row n - 1 - c of L. */
#include "scheme/plan.h"

#include "base/error.h"
#include "base/numbers.h"

static double column_norm(const vp_planner *planner, size_t n, size_t row) {
    double sum = 0;
    for (size_t i = row; i < n; i++)
        sum += vp_square(planner->inverse[i * n + row]);
    return sqrt(sum);
}

void vp_plan_scale(const vp_planner *planner, vp_plan *plan) {
    const vp_setup *setup = &planner->setup;
    const size_t n = 2 * plan->served;
    const bool linear =
        setup->scheme.search == VP_SEARCH_RO && setup->scheme.reduction == VP_REDUCTION_NONE;
    for (size_t c = 0; c < n; c++) {
        const size_t row = n - 1 - c;
        if (setup->scheme.scaling == VP_SCALING_IDENTITY)
            plan->d[c] = 1;
        else if (setup->options.layout == VP_LAYOUT_INTERLEAVED && c % 2)
            plan->d[c] = plan->d[c - 1];
        else
            plan->d[c] = sqrt(setup->weight[plan->stream[c] / 2]) *
                         (linear ? 1 / column_norm(planner, n, row) : planner->l[row * n + row]);
    }
}

/* Straight from L, without inverting twice: receivers then get their symbols back to within the
 * backward error of the factorisation. */
static void set_layers(const vp_planner *planner, vp_plan *plan) {
    const size_t n = plan->layers.count = 2 * plan->served;
    for (size_t c = n; c-- > 0;) {
        const double *row = planner->l + (n - 1 - c) * n;
        const double reciprocal = 1 / plan->d[c];
        plan->layers.length[c] = plan->d[c] / row[n - 1 - c];
        for (size_t j = c + 1; j < n; j++)
            plan->layers.feedback[c * n + j] = row[n - 1 - j] * plan->layers.length[j] * reciprocal;
    }
}

vp_status vp_plan_shape(vp_planner *planner, vp_plan *plan, vp_error *error) {
    const vp_setup *setup = &planner->setup;
    set_layers(planner, plan);
    if (setup->scheme.reduction == VP_REDUCTION_NONE) {
        vp_group_prepare(&planner->lanes, &plan->layers);
        return VP_OK;
    }
    vp_reducer *reducer = &planner->reducer;
    const size_t n = reducer->count = 2 * plan->served;
    for (size_t c = 0; c < n; c++)
        for (size_t i = 0; i < n; i++)
            reducer->triangle[c * n + i] =
                planner->inverse[(n - 1 - i) * n + n - 1 - c] * plan->d[c];
    reducer->transform = &plan->transform;
    vp_transform_reset(&plan->transform, n);
    VP_TRY(vp_reduce(reducer, setup->scheme.reduction, setup->options.delta, error));
    vp_layers_set(&plan->reduced, n, reducer->triangle, n);
    vp_group_prepare(&planner->lanes, &plan->reduced);
    return VP_OK;
}

double vp_plan_gain(const vp_plan *plan, size_t column, double amplitude) {
    return sqrt(plan->energy) / (amplitude * plan->d[column]);
}
