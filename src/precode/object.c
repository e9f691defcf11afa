/* Creating, destroying and asking the precoder object. */
#include "precode/object.h"

#include "base/sized.h"

static bool is_complex_thp_in_float32(const vp_setup *setup) {
    return setup->options.precision == VP_PRECISION_SINGLE &&
           setup->options.layout == VP_LAYOUT_INTERLEAVED && !setup->options.dither &&
           !setup->scheme.shaping && setup->scheme.search == VP_SEARCH_NP &&
           setup->scheme.reduction == VP_REDUCTION_NONE;
}

/* Whether every user is served with d = l_ii and E = K / 6, as the batched factorisation assumes.
 */
static bool is_plain_thp_d(const vp_setup *setup) {
    const vp_options *options = &setup->options;
    for (size_t k = 0; k < options->users; k++)
        if (setup->qam[k] != VP_QAM_UNIFORM)
            return false;
    return setup->scheme.scaling == VP_SCALING_HIGH_SNR && !setup->scheme.mmse &&
           !setup->weighted && !setup->adaptive && options->users <= options->antennas &&
           (options->select == VP_SELECT_AUTO || options->select == VP_SELECT_NONE);
}

static void reserve_tuned_path(vp_precoder *precoder, vp_pool *pool) {
    const vp_setup *setup = &precoder->designer.planner.setup;
    const vp_thp_shape shape = vp_thp_shape_of(setup->options.users, setup->options.antennas);
    precoder->kernels = VP_PICK_VARIANT(vp_thp, setup->options.isa);
    precoder->factors_in_lanes = !pool->failed && is_plain_thp_d(setup);
    precoder->shape = shape;
    precoder->filters =
        vp_pool_take(pool, precoder->max_channels, shape.filter_floats * sizeof(float));
    precoder->lane_d = VP_TAKE(pool, shape.users * VP_MAX_LANES, float);
    precoder->scratch = VP_TAKE(pool, vp_thp_scratch_floats(&shape), float);
}

static void reserve(vp_precoder *precoder, vp_pool *pool) {
    const vp_setup *setup = &precoder->designer.planner.setup;
    const size_t channels = precoder->max_channels, users = setup->options.users;
    vp_designer_reserve(&precoder->designer, pool);
    precoder->links = VP_TAKE(pool, channels, vp_link);
    precoder->order = vp_pool_take(pool, channels, users * sizeof(int));
    precoder->qam = vp_pool_take(pool, channels, users * sizeof(int));
    precoder->gain = vp_pool_take(pool, channels, 2 * users * sizeof(double));
    precoder->sigma = vp_pool_take(pool, channels, 2 * users * sizeof(double));
    precoder->d = vp_pool_take(pool, channels, 2 * users * sizeof(double));
    if (is_complex_thp_in_float32(setup))
        reserve_tuned_path(precoder, pool);
    const size_t plans = precoder->kernels ? 1 : channels;
    precoder->plans = VP_TAKE(pool, plans, vp_plan);
    for (size_t i = 0; i < plans && !pool->failed; i++)
        vp_plan_reserve(&precoder->plans[i], setup, pool);
}

vp_status vp_precoder_create(const vp_options *options, size_t max_channels, vp_precoder **precoder,
                             vp_error *error) {
    VP_REQUIRE(precoder, error);
    *precoder = NULL;
    vp_setup setup;
    VP_TRY(vp_setup_read(&setup, options, error));
    if (setup.scheme.reference != VP_REFERENCE_NONE)
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "%s is a reference, which has a rate but no transmit signal; for linear "
                       "zero forcing use ro-d, and to come near capacity use thp-d",
                       setup.scheme.name);
    if (max_channels == 0)
        return VP_FAIL(error, VP_ERROR_ARGUMENT, "a precoder needs room for at least one channel");
    vp_pool pool = {0};
    vp_precoder *created = VP_TAKE(&pool, 1, vp_precoder);
    if (created) {
        created->designer.planner.setup = setup;
        created->max_channels = max_channels;
        vp_precoder_set_power(created, setup.options.power_db, NULL);
        reserve(created, &pool);
        created->pool = pool;
    }
    VP_TRY(vp_pool_finish(pool, error));
    *precoder = created;
    return VP_OK;
}

void vp_precoder_destroy(vp_precoder *precoder) {
    if (precoder)
        vp_pool_release(precoder->pool);
}

vp_status vp_precoder_set_power(vp_precoder *precoder, double power_db, vp_error *error) {
    VP_REQUIRE(precoder, error);
    VP_TRY(vp_check_power(power_db, error));
    precoder->next_sqrt_power = pow(10, power_db / 20);
    return VP_OK;
}

void vp_precoder_number_from(vp_precoder *precoder, uint64_t first) {
    if (precoder)
        precoder->next_first = first;
}

vp_status vp_precoder_get_link(const vp_precoder *precoder, size_t index, vp_link *link,
                               vp_error *error) {
    VP_TRY(vp_precoder_require_channels(precoder, error));
    VP_REQUIRE(link, error);
    if (index >= precoder->count)
        return VP_FAIL(error, VP_ERROR_ARGUMENT, "there is no channel %zu in a batch of %zu", index,
                       precoder->count);
    return vp_sized_write(link, &precoder->links[index], VP_SIZE_THROUGH(vp_link, fell_back),
                          error);
}

void vp_precoder_count_outcomes(const vp_precoder *precoder, size_t *fell_back,
                                size_t *budget_spent) {
    *fell_back = *budget_spent = 0;
    for (size_t i = 0; precoder && i < precoder->count; i++) {
        *fell_back += precoder->links[i].fell_back;
        *budget_spent += precoder->links[i].budget_spent > 0;
    }
}
