#include "design/planner.h"

#include "base/error.h"
#include "base/numbers.h"
#include "design/expected_error.h"
#include "design/float_stages.h"
#include "design/pipeline.h"
#include "filter/filter.h"
#include "streams/combiners.h"

#include <inttypes.h>
#include <string.h>

static bool has_float_stages(const vp_setup *setup) {
    if (!vp_has_filter(setup) || setup->scheme.scaling == VP_SCALING_FINITE_SNR ||
        setup->scheme.reference == VP_REFERENCE_BD || setup->options.modulo != VP_MODULO_ALL)
        return false;
    if (!vp_is_water_filled(setup))
        return !setup->options.antenna_power;
    return setup->options.users <= VP_MAX_SERVED_USERS;
}

void vp_planner_reserve(vp_planner *planner, const vp_setup *setup, vp_pool *pool) {
    const vp_isa isa = setup->options.isa;
    vp_double_stages_reserve(&planner->exact, setup, pool);
    if (vp_is_water_filled(setup))
        vp_water_filler_reserve(&planner->filler, &planner->exact, pool);
    if (has_float_stages(setup))
        planner->rough = VP_PICK_VARIANT(vp_float_stages, isa)->reserve(setup, pool);
    if (planner->rough && vp_is_water_filled(setup))
        planner->rough_filler = VP_PICK_VARIANT(vp_float_wf, isa)->reserve(planner->rough, pool);
    if (setup->combiner_width && setup->options.precision == VP_PRECISION_SINGLE)
        planner->modes = VP_PICK_VARIANT(vp_float_modes, isa)->reserve(setup, pool);
    vp_selector_reserve(&planner->selector, setup,
                        planner->rough ? planner->rough->stages->lanes : 1, pool);
}

vp_plan *vp_planner_plans(const vp_setup *setup, size_t count, vp_pool *pool) {
    const size_t floats = vp_filter_floats(setup->max_served, setup->options.antennas);
    return vp_plans_reserve(setup, count, vp_has_filter(setup) ? floats : 0, pool);
}

static vp_status refuse(const vp_double_stages *stages, vp_error *error) {
    const size_t antennas = stages->trials.setup->options.antennas,
                 count = stages->trials.schedule->count;
    const vp_stream dependent = stages->factors.dependent;
    const bool has_modes = stages->trials.setup->combiner_width > 1;
    if (count > antennas)
        return VP_FAIL(error, VP_ERROR_RANK,
                       "%zu antennas cannot serve %zu %s at once; allow user selection", antennas,
                       count, has_modes ? "streams" : "users");
    return VP_FAIL(error, VP_ERROR_RANK,
                   "channel %" PRIu64 " is rank-deficient: %s of user %d %s; allow user "
                   "selection",
                   stages->channel.number, has_modes ? "an eigenmode" : "the row", dependent.user,
                   stages->channel.strength[dependent.row] == 0
                       ? "is zero, or below 1e-12 of the largest entry"
                       : "depends linearly on the others");
}

static vp_status serve_everyone(vp_trials *trials, vp_error *error) {
    trials->count = trials->schedule->count;
    vp_propose(trials, 0, trials->schedule->candidates);
    for (size_t lane = 1; lane < trials->lanes; lane++)
        memcpy(trials->streams[lane], trials->streams[0], trials->count * sizeof(vp_stream));
    VP_TRY(vp_try(trials, error));
    trials->stages->keep(trials, trials->viable);
    return VP_OK;
}

/* All lanes of a trial have as many streams, so there is one trial for each size of choice. */
static vp_status serve_the_chosen(const vp_choice *best, vp_trials *trials, vp_error *error) {
    for (size_t count = trials->stages->is_rough; count <= trials->setup->max_served; count++) {
        bool kept[VP_MAX_LANES], any = false;
        for (size_t lane = 0; lane < trials->lanes; lane++)
            any |= kept[lane] = best[lane].count == count;
        if (!any)
            continue;
        trials->count = count;
        for (size_t lane = 0; lane < trials->lanes; lane++)
            vp_propose(trials, lane,
                       kept[lane] ? best[lane].streams : trials->schedule->candidates);
        VP_TRY(vp_try(trials, error));
        trials->stages->keep(trials, kept);
    }
    return VP_OK;
}

static vp_status serve_water_filled(vp_planner *planner, vp_trials *trials, uint64_t number,
                                    vp_error *error) {
    const vp_options *options = &trials->setup->options;
    const bool are_too_many =
        options->select == VP_SELECT_NONE && trials->schedule->count > trials->setup->max_served;
    if (trials->stages->is_rough)
        return are_too_many ? VP_OK
                            : VP_PICK_VARIANT(vp_float_wf, options->isa)
                                  ->plan(planner->rough_filler, number, error);
    VP_TRY(trials->stages->load(trials, number, error));
    if (are_too_many)
        return refuse(&planner->exact, error);
    VP_TRY(vp_plan_water_filled(&planner->filler, error));
    return trials->plans->is_ready ? VP_OK : refuse(&planner->exact, error);
}

/* Rough stages may leave some of the plans not ready. */
static vp_status choose(vp_planner *planner, vp_trials *trials, vp_error *error) {
    const vp_select select = trials->setup->options.select;
    const bool wants_everyone = select == VP_SELECT_AUTO || select == VP_SELECT_NONE;
    if (wants_everyone && trials->schedule->count <= trials->setup->max_served) {
        VP_TRY(serve_everyone(trials, error));
        if (trials->stages->is_rough || trials->plans->is_ready)
            return VP_OK;
    }
    if (select == VP_SELECT_NONE)
        return trials->stages->is_rough ? VP_OK : refuse(&planner->exact, error);
    VP_TRY(vp_select_streams(&planner->selector, trials, error));
    VP_TRY(serve_the_chosen(planner->selector.best, trials, error));
    for (size_t lane = 0; lane < trials->lanes; lane++)
        trials->plans[lane].fell_back = wants_everyone;
    return VP_OK;
}

/* Plans as many channels as the stages have lanes, or `count` if that is less. */
static vp_status plan_lanes(vp_planner *planner, vp_trials *trials, const char *channels,
                            uint64_t number, size_t count, vp_plan *plans, vp_error *error) {
    trials->lanes = vp_min_size(count, trials->stages->lanes);
    trials->channels = channels;
    trials->plans = plans;
    if (vp_is_water_filled(trials->setup))
        return serve_water_filled(planner, trials, number, error);
    VP_TRY(trials->stages->load(trials, number, error));
    return choose(planner, trials, error);
}

/* Leaves each plan with its combiners, and with the channel behind them. */
static vp_status combine_antennas(vp_planner *planner, const char *channels, uint64_t number,
                                  size_t count, vp_plan *plans, vp_error *error) {
    vp_double_stages *stages = &planner->exact;
    const vp_setup *setup = stages->trials.setup;
    const vp_float_modes_kernels *rough = VP_PICK_VARIANT(vp_float_modes, setup->options.isa);
    unsigned done = 0;
    for (size_t i = 0; i < count; i++, done >>= 1) {
        const void *channel = channels + i * vp_channel_bytes(setup);
        if (planner->modes && i % rough->lanes == 0)
            done = rough->find(planner->modes, channel, vp_min_size(rough->lanes, count - i),
                               plans[i].combiners, plans[i].channel);
        if (done & 1)
            continue;
        VP_TRY(vp_channel_load(&stages->channel, setup, channel, number + i, error));
        vp_find_eigenmodes(setup, &stages->channel, plans[i].combiners);
        vp_channel_store(&stages->channel, setup, plans[i].channel);
    }
    return VP_OK;
}

static vp_status expect_errors(vp_double_stages *stages, uint64_t number, size_t count,
                               vp_plan *plans, vp_error *error) {
    const vp_setup *setup = stages->trials.setup;
    for (size_t i = 0; i < count; i++) {
        VP_TRY(
            vp_widen_channel(setup, plans[i].channel, number + i, 1, stages->channel.rows, error));
        vp_expect_error(setup, stages->trials.schedule, plans + i);
    }
    return VP_OK;
}

vp_status vp_plan_channels(vp_planner *planner, const vp_schedule *schedule, const void *channels,
                           uint64_t number, size_t count, vp_plan *plans, vp_error *error) {
    vp_trials *exact = &planner->exact.trials, *rough = schedule->count ? planner->rough : NULL;
    const size_t bytes = vp_channel_bytes(exact->setup);
    planner->exact.measured = NULL;
    exact->schedule = schedule;
    if (rough)
        rough->schedule = schedule;
    for (size_t i = 0; i < count; i++)
        plans[i].is_ready = false;
    if (plans->combiners) {
        VP_TRY(combine_antennas(planner, channels, number, count, plans, error));
        channels = plans->channel;
    } else if (plans->channel) {
        memcpy(plans->channel, channels, count * bytes);
    }
    if (plans->noise) {
        VP_TRY(expect_errors(&planner->exact, number, count, plans, error));
        channels = plans->channel;
    }
    for (size_t i = 0, ahead = 0; i < count; i++) {
        const char *channel = (const char *)channels + i * bytes;
        if (rough && i == ahead) {
            VP_TRY(plan_lanes(planner, rough, channel, number + i, count - i, plans + i, error));
            ahead += rough->lanes;
        }
        if (!plans[i].is_ready)
            VP_TRY(plan_lanes(planner, exact, channel, number + i, 1, plans + i, error));
        if (plans->combiners && vp_close_gaps(exact->setup, plans + i))
            planner->exact.measured = NULL;
        if (plans->noise)
            vp_undo_whitening(exact->setup, plans + i);
    }
    return VP_OK;
}

bool vp_plan_suits_any_power(const vp_setup *setup, const vp_schedule *schedule,
                             const vp_plan *plan) {
    const vp_select select = setup->options.select;
    return (select == VP_SELECT_AUTO || select == VP_SELECT_NONE) && !plan->fell_back &&
           !plan->noise && setup->options.modulo != VP_MODULO_AUTO && !plan->filter &&
           !schedule->adaptive && !setup->scheme.mmse && !vp_has_beams(setup) &&
           setup->scheme.scaling != VP_SCALING_FINITE_SNR;
}
