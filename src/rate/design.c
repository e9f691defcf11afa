#include "rate/design.h"

#include "base/error.h"

#include <inttypes.h>
#include <string.h>

/* At -120 dB the filter is the matched one; any more would drown the channel in rounding error. */
#define MAX_REGULARISATION 1e6

void vp_designer_reserve(vp_designer *designer, vp_pool *pool) {
    const vp_setup *setup = &designer->planner.setup;
    const size_t users = setup->options.users, n = 2 * setup->max_served;
    vp_planner_reserve(&designer->planner, pool);
    designer->user_rates = VP_TAKE(pool, users, double);
    vp_interference_reserve(&designer->interference, setup, pool);
    designer->truth = VP_TAKE(pool, users * 2 * setup->options.antennas, double);
    designer->beams = VP_TAKE(pool, n * setup->options.antennas, double);
    designer->shares = VP_TAKE(pool, users, double);
    designer->memory = VP_TAKE(pool, VP_REMEMBERED_ENERGIES, vp_remembered_energy);

    designer->levels = VP_TAKE(pool, n, int);
    designer->steps = VP_TAKE(pool, n, double);
    designer->candidates = VP_TAKE(pool, users, int);
    designer->trial = VP_TAKE(pool, users, int);
    designer->best = VP_TAKE(pool, users, int);
    designer->remainders = VP_TAKE(pool, users * 2 * setup->options.antennas, double);
    designer->remainder_norms = VP_TAKE(pool, users, double);
}

vp_status vp_load_truth(vp_designer *designer, const void *channel, vp_error *error) {
    const vp_planner *planner = &designer->planner;
    if (planner->setup.options.metric == VP_METRIC_HSNR)
        return VP_FAIL(error, VP_ERROR_ARGUMENT, VP_ESTIMATE_NEEDS_MI);
    VP_TRY(vp_widen_channel(planner, channel, 1 / planner->scale, designer->truth, error));
    designer->has_truth = true;
    return VP_OK;
}

size_t vp_list_candidates(vp_designer *designer) {
    const vp_setup *setup = &designer->planner.setup;
    size_t count = 0;
    for (size_t k = 0; k < setup->options.users; k++)
        if (setup->weight[k] > 0)
            designer->candidates[count++] = (int)k;
    return count;
}

vp_status vp_design_for(vp_designer *designer, vp_plan *plan, const int *users, size_t count,
                        vp_error *error) {
    vp_planner *planner = &designer->planner;
    /* sqrt(K / P), which in the dual uplink is the MMSE filter for equal powers. */
    planner->regularisation =
        planner->setup.scheme.mmse
            ? fmin(sqrt((double)count) / designer->amplitude, MAX_REGULARISATION)
            : 0;
    if (count > planner->setup.max_served || !vp_plan_factor(planner, plan, users, count))
        return VP_ERROR_RANK;
    vp_plan_scale(planner, plan);
    vp_status status = vp_plan_shape(planner, plan, error);
    if (status == VP_OK && planner->setup.adaptive)
        vp_adapt_constellations(designer, plan);
    else if (status == VP_OK)
        vp_measure_energy(designer, plan);
    if (status == VP_OK && planner->setup.scheme.scaling == VP_SCALING_FINITE_SNR)
        status = vp_optimise_scaling(designer, plan, error);
    VP_TRY(vp_check_stop(&planner->setup.search, error));
    /* Only users who are all but dependent make a reduction overflow. */
    return status == VP_ERROR_OVERFLOW ? VP_ERROR_RANK : status;
}

static vp_status refuse(const vp_planner *planner, size_t count, vp_error *error) {
    const vp_options *options = &planner->setup.options;
    const int user = planner->dependent_user;
    if (count > options->antennas)
        return VP_FAIL(error, VP_ERROR_RANK,
                       "%zu antennas cannot serve %zu users at once; allow user selection",
                       options->antennas, count);
    return VP_FAIL(error, VP_ERROR_RANK,
                   "channel %" PRIu64 " is rank-deficient: the row of user %d %s; allow user "
                   "selection",
                   planner->number, user,
                   planner->strength[user] == 0 ? "is zero, or below 1e-12 of the largest entry"
                                                : "depends linearly on the others");
}

static void serve_nobody(const vp_setup *setup, vp_plan *plan) {
    plan->served = plan->layers.count = 0;
    plan->energy = plan->energy_error = plan->mean_nodes = 0;
    plan->budget_spent = 0;
    memcpy(plan->qam, setup->qam, setup->options.users * sizeof *plan->qam);
}

vp_status vp_design(vp_designer *designer, vp_plan *plan, vp_error *error) {
    const vp_setup *setup = &designer->planner.setup;
    const vp_select select = setup->options.select;
    plan->fell_back = false;
    if (select == VP_SELECT_AUTO || select == VP_SELECT_NONE) {
        const size_t count = vp_list_candidates(designer);
        const vp_status status = vp_design_for(designer, plan, designer->candidates, count, error);
        if (status != VP_ERROR_RANK)
            return status;
        if (select == VP_SELECT_NONE)
            return refuse(&designer->planner, count, error);
        plan->fell_back = true;
    }
    size_t chosen = 0;
    VP_TRY(select == VP_SELECT_EXHAUSTIVE ? vp_select_exhaustively(designer, plan, &chosen, error)
                                          : vp_select_greedily(designer, plan, &chosen, error));
    if (chosen > 0)
        return vp_design_for(designer, plan, designer->best, chosen, error);
    serve_nobody(setup, plan);
    return VP_OK;
}

bool vp_design_suits_any_power(const vp_setup *setup, const vp_plan *plan) {
    const vp_select select = setup->options.select;
    return (select == VP_SELECT_AUTO || select == VP_SELECT_NONE) && !plan->fell_back &&
           !setup->adaptive && !setup->scheme.mmse &&
           setup->scheme.scaling != VP_SCALING_FINITE_SNR;
}
