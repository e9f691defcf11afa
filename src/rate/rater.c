#include "vpkit/rate.h"

#include "base/error.h"
#include "base/sized.h"
#include "rate/capacity.h"

#include <math.h>

struct vp_rater {
    vp_pool pool;
    vp_designer designer;
    vp_plan plan;
    vp_capacity capacity;
    bool has_channel;
    bool plan_suits_any_power;
};

vp_status vp_rater_create(const vp_options *options, vp_rater **rater, vp_error *error) {
    VP_REQUIRE(rater, error);
    *rater = NULL;
    vp_setup setup;
    VP_TRY(vp_setup_read(&setup, options, error));
    /* The regularisation vanishes with the noise, and wmmse tends to zero forcing. */
    if (setup.options.metric == VP_METRIC_HSNR && setup.scheme.reference == VP_REFERENCE_WMMSE)
        VP_TRY(vp_scheme_parse("zf", &setup.scheme, error));
    setup.scheme.mmse &= setup.options.metric != VP_METRIC_HSNR;
    vp_pool pool = {0};
    vp_rater *created = VP_TAKE(&pool, 1, vp_rater);
    if (created) {
        created->designer.planner.setup = setup;
        vp_designer_reserve(&created->designer, &pool);
        vp_plan_reserve(&created->plan, &setup, &pool);
        if (setup.scheme.reference == VP_REFERENCE_DPC)
            vp_capacity_reserve(&created->capacity, &setup, &pool);
        created->pool = pool;
    }
    VP_TRY(vp_pool_finish(pool, error));
    *rater = created;
    return VP_OK;
}

void vp_rater_destroy(vp_rater *rater) {
    if (rater)
        vp_pool_release(rater->pool);
}

vp_status vp_rater_set_channel(vp_rater *rater, const void *channel, uint64_t number,
                               vp_error *error) {
    VP_REQUIRE(rater, error);
    VP_REQUIRE(channel, error);
    rater->has_channel = rater->plan_suits_any_power = rater->designer.has_truth = false;
    VP_TRY(vp_planner_load(&rater->designer.planner, channel, number, error));
    if (rater->designer.planner.setup.scheme.reference == VP_REFERENCE_DPC)
        vp_capacity_load(&rater->capacity, &rater->designer, &rater->plan);
    rater->has_channel = true;
    return VP_OK;
}

vp_status vp_rater_set_truth(vp_rater *rater, const void *channel, vp_error *error) {
    VP_REQUIRE(rater, error);
    VP_REQUIRE(channel, error);
    if (!rater->has_channel)
        return VP_FAIL(error, VP_ERROR_ARGUMENT, "the rater has no estimate yet");
    const vp_planner *planner = &rater->designer.planner;
    const vp_reference reference = planner->setup.scheme.reference;
    if (reference == VP_REFERENCE_DPC || reference == VP_REFERENCE_BOUND ||
        reference == VP_REFERENCE_SU)
        return vp_rater_set_channel(rater, channel, planner->number, error);
    rater->plan_suits_any_power = false;
    return vp_load_truth(&rater->designer, channel, error);
}

static double sum_of_rates(const vp_designer *designer) {
    double sum = 0;
    for (size_t k = 0; k < designer->planner.setup.options.users; k++)
        sum += designer->user_rates[k];
    return sum;
}

/* To first order: half the change in the sum rate as E goes from one standard error down to one up.
 */
static double standard_error(vp_designer *designer, const vp_plan *plan) {
    if (plan->energy_error == 0)
        return 0;
    vp_plan moved = *plan;
    double change = 0;
    for (int side = -1; side <= 1; side += 2) {
        moved.energy = plan->energy * exp(side * plan->energy_error / plan->energy);
        vp_rate_plan(designer, &moved, designer->planner.setup.options.metric);
        change -= side * sum_of_rates(designer);
    }
    return change / 2;
}

static vp_status rate_scheme(vp_rater *rater, vp_rate *rate, vp_error *error) {
    const vp_setup *setup = &rater->designer.planner.setup;
    const vp_plan *plan = &rater->plan;
    if (!rater->plan_suits_any_power)
        VP_TRY(vp_design(&rater->designer, &rater->plan, error));
    rater->plan_suits_any_power = vp_design_suits_any_power(setup, plan);
    vp_expose(&rater->designer, plan);
    VP_TRY(vp_check_stop(&setup->search, error));
    rate->standard_error = standard_error(&rater->designer, plan);
    vp_rate_plan(&rater->designer, plan, setup->options.metric);
    if (!setup->scheme.reference || setup->scheme.reference == VP_REFERENCE_BOUND) {
        rate->energy = plan->energy * vp_energy_unit(&rater->designer.planner);
        rate->energy_error = plan->energy_error * vp_energy_unit(&rater->designer.planner);
    }
    rate->qam = plan->qam;
    rate->served = plan->served;
    rate->mean_nodes = plan->mean_nodes;
    rate->budget_spent = plan->budget_spent;
    rate->fell_back = plan->fell_back;
    return VP_OK;
}

static void rate_without_plan(vp_rater *rater, vp_rate *rate) {
    const vp_setup *setup = &rater->designer.planner.setup;
    if (setup->scheme.reference == VP_REFERENCE_SU)
        vp_rate_single_user(&rater->designer);
    else
        rate->budget_spent = !vp_rate_capacity(&rater->capacity, &rater->designer);
    rate->qam = setup->qam;
    for (size_t k = 0; k < setup->options.users; k++)
        rate->served += rater->designer.user_rates[k] != 0;
}

vp_status vp_rater_evaluate(vp_rater *rater, double power_db, vp_rate *rate, vp_error *error) {
    VP_REQUIRE(rater, error);
    VP_REQUIRE(rate, error);
    if (!rater->has_channel)
        return VP_FAIL(error, VP_ERROR_ARGUMENT, "the rater has no channel yet");
    VP_TRY(vp_check_power(power_db, error));
    vp_designer *designer = &rater->designer;
    const vp_setup *setup = &designer->planner.setup;
    designer->amplitude = vp_planner_amplitude(&designer->planner, power_db);
    vp_rate own = VP_RATE_INIT;
    if (setup->scheme.reference == VP_REFERENCE_DPC || setup->scheme.reference == VP_REFERENCE_SU)
        rate_without_plan(rater, &own);
    else
        VP_TRY(rate_scheme(rater, &own, error));
    own.user_rates = designer->user_rates;
    own.sum_rate = sum_of_rates(designer);
    own.weighted_sum_rate = vp_dot(setup->options.users, setup->weight, designer->user_rates);
    return vp_sized_write(rate, &own, VP_SIZE_THROUGH(vp_rate, fell_back), error);
}
