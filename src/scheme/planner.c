/* The memory of planners and plans, and taking in a channel. */
#include "scheme/plan.h"

#include "base/error.h"
#include "base/numbers.h"

#include <inttypes.h>

void vp_planner_reserve(vp_planner *planner, vp_pool *pool) {
    vp_setup *setup = &planner->setup;
    const size_t users = setup->options.users, width = 2 * setup->options.antennas;
    const size_t n = 2 * setup->max_served;
    vp_setup_reserve(setup, pool);
    planner->channel = VP_TAKE(pool, users * width, double);
    planner->strength = VP_TAKE(pool, users, double);
    planner->l = VP_TAKE(pool, n * n, double);
    planner->inverse = VP_TAKE(pool, n * n, double);
    planner->rows = VP_TAKE(pool, n * (width + n), double);
    planner->wide_q = VP_TAKE(pool, setup->scheme.mmse ? n * (width + n) : 0, double);
    planner->columns = VP_TAKE(pool, n * n, double);
    planner->norms = VP_TAKE(pool, n, double);
    planner->scaled = VP_TAKE(pool, n, vp_lanes);
    planner->signal = VP_TAKE(pool, width, vp_lanes);
    planner->block_length = setup->scheme.shaping ? setup->options.length : VP_GROUP;
    const size_t groups = vp_round_up(planner->block_length, VP_GROUP) / VP_GROUP;
    planner->block = VP_TAKE(pool, groups, vp_group);
    for (size_t g = 0; g < groups && !pool->failed; g++)
        vp_group_reserve(&planner->block[g], n, pool);
    if (setup->scheme.shaping)
        vp_quantiser_reserve(&planner->quantiser, setup->scheme.shaping, planner->block_length,
                             setup->options.isa, pool);
    vp_group_reserve(&planner->reduced, n, pool);
    vp_searcher_reserve(&planner->searcher, &setup->search, n, pool);
    vp_group_searcher_reserve(&planner->lanes, &planner->searcher, setup->options.isa,
                              setup->options.precision == VP_PRECISION_SINGLE,
                              setup->options.count_nodes, n, pool);
    if (setup->scheme.reduction != VP_REDUCTION_NONE)
        vp_reducer_reserve(&planner->reducer, 1, n, &setup->search, pool);
}

void vp_plan_reserve(vp_plan *plan, const vp_setup *setup, vp_pool *pool) {
    const size_t n = 2 * setup->max_served;
    plan->order = VP_TAKE(pool, setup->max_served, int);
    plan->stream = VP_TAKE(pool, n, size_t);
    plan->qam = VP_TAKE(pool, setup->options.users, int);
    plan->d = VP_TAKE(pool, n, double);
    plan->directions = VP_TAKE(pool, n * 2 * setup->options.antennas, double);
    vp_layers_reserve(&plan->layers, n, pool);
    if (setup->scheme.reduction != VP_REDUCTION_NONE) {
        vp_layers_reserve(&plan->reduced, n, pool);
        vp_transform_reserve(&plan->transform, n, setup->options.isa, pool);
    }
}

vp_status vp_widen_channel(const vp_planner *planner, const void *channel, double factor,
                           double *wide, vp_error *error) {
    const vp_options *options = &planner->setup.options;
    const size_t width = 2 * options->antennas;
    for (size_t i = 0; i < options->users * width; i++) {
        const double value = vp_read_real(options->precision, channel, i);
        if (vp_flaw(value))
            return VP_FAIL(error, VP_ERROR_DATA,
                           "channel %" PRIu64 ": the entry of user %zu, antenna %zu is %s",
                           planner->number, i / width, i % width / 2, vp_flaw(value));
        wide[i] = factor * value;
    }
    return VP_OK;
}

vp_status vp_planner_load(vp_planner *planner, const void *channel, uint64_t number,
                          vp_error *error) {
    const vp_options *options = &planner->setup.options;
    const size_t width = 2 * options->antennas, entries = options->users * width;
    planner->number = number;
    VP_TRY(vp_widen_channel(planner, channel, 1, planner->channel, error));
    const double peak = vp_largest(entries, planner->channel);
    const bool silent = peak < 1 / VP_MAGNITUDE_RANGE;
    planner->loads++;
    planner->scale = silent ? 1 : ldexp(1, ilogb(peak));
    const double factor = silent ? 0 : 1 / planner->scale;
    for (size_t i = 0; i < entries; i++)
        planner->channel[i] *= factor;
    for (size_t k = 0; k < options->users; k++) {
        const double *row = planner->channel + k * width;
        const double strength = vp_dot(width, row, row);
        planner->strength[k] = strength * vp_square(VP_MAX_GAIN_SPREAD) < 1 ? 0 : strength;
    }
    return VP_OK;
}

double vp_planner_amplitude(const vp_planner *planner, double power_db) {
    return pow(10, power_db / 20) * planner->scale;
}
