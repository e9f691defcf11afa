/* Preparing a batch of channels: in the lanes where that is sound, else one by one in double. */
#include "precode/object.h"

#include <string.h>

static vp_link *start_link(vp_precoder *precoder, size_t index) {
    const size_t first = index * vp_precoder_options(precoder)->users;
    precoder->links[index] = (vp_link){.size = sizeof(vp_link),
                                       .order = precoder->order + first,
                                       .qam = precoder->qam + first,
                                       .gain = precoder->gain + 2 * first,
                                       .sigma = precoder->sigma + 2 * first,
                                       .d = precoder->d + 2 * first};
    return &precoder->links[index];
}

static void describe_errors(vp_precoder *precoder, size_t index, const vp_plan *plan) {
    const size_t streams = 2 * vp_precoder_options(precoder)->users;
    double *sigma = memset(precoder->sigma + index * streams, 0, streams * sizeof *sigma);
    for (size_t c = 0; c < 2 * plan->served; c++) {
        const vp_stream_error error = vp_error_of(&precoder->designer, plan, c);
        sigma[plan->stream[c]] = vp_error_deviation(&error);
    }
}

static void describe_plan(vp_precoder *precoder, size_t index, const vp_plan *plan) {
    const vp_planner *planner = &precoder->designer.planner;
    const size_t users = planner->setup.options.users;
    double *gain = precoder->gain + 2 * index * users, *d = precoder->d + 2 * index * users;
    for (size_t k = 0; k < users; k++) {
        precoder->order[index * users + k] = k < plan->served ? plan->order[k] : -1;
        precoder->qam[index * users + k] = plan->qam[k];
        gain[2 * k] = gain[2 * k + 1] = d[2 * k] = d[2 * k + 1] = 0;
    }
    for (size_t c = 0; c < 2 * plan->served; c++) {
        gain[plan->stream[c]] = vp_plan_gain(plan, c, precoder->designer.amplitude);
        d[plan->stream[c]] = plan->d[c] * vp_scaling_unit(planner);
    }
    describe_errors(precoder, index, plan);
    vp_link *link = start_link(precoder, index);
    link->served = plan->served;
    link->energy = plan->energy * vp_energy_unit(planner);
    link->energy_error = plan->energy_error * vp_energy_unit(planner);
    link->budget_spent = plan->budget_spent;
    link->fell_back = plan->fell_back;
}

/* In the interleaved layout, the column of a user's real part holds the complex coefficients. */
static void round_plan_to_filter(const vp_precoder *precoder, const vp_plan *plan, float *filter) {
    const vp_thp_shape *shape = &precoder->shape;
    const size_t n = 2 * plan->served, width = 2 * shape->antennas;
    memset(filter, 0, shape->filter_floats * sizeof *filter);
    for (size_t place = 0; place < plan->served; place++) {
        const size_t column = n - 2 - 2 * place;
        const double factor =
            precoder->sqrt_power / sqrt(plan->energy) * plan->layers.length[column];
        float *forward = filter + place * shape->forward_pitch;
        float *feedback = filter + shape->feedback_offset + place * shape->feedback_pitch;
        for (size_t i = 0; i < width; i++)
            forward[i] = (float)(factor * plan->directions[column * width + i]);
        for (size_t i = 2 * place + 2; i < n; i++)
            feedback[i] = (float)-plan->layers.feedback[(n - 2 - i / 2 * 2 + i % 2) * n + column];
    }
}

static vp_status plan_channel(vp_precoder *precoder, size_t index, const int *users, size_t count,
                              vp_error *error) {
    vp_designer *designer = &precoder->designer;
    vp_plan *plan = &precoder->plans[precoder->kernels ? 0 : index];
    designer->amplitude = precoder->sqrt_power * designer->planner.scale;
    plan->fell_back = false;
    VP_TRY(users ? vp_design_for(designer, plan, users, count, error)
                 : vp_design(designer, plan, error));
    describe_plan(precoder, index, plan);
    if (precoder->kernels)
        round_plan_to_filter(precoder, plan,
                             precoder->filters + index * precoder->shape.filter_floats);
    return VP_OK;
}

static vp_status prepare_in_double(vp_precoder *precoder, const void *channels, size_t index,
                                   vp_error *error) {
    const vp_options *options = vp_precoder_options(precoder);
    const size_t bytes = options->users * options->antennas * vp_complex_size(options->precision);
    VP_TRY(vp_planner_load(&precoder->designer.planner, (const char *)channels + index * bytes,
                           precoder->first + index, error));
    return plan_channel(precoder, index, NULL, 0, error);
}

vp_status vp_precoder_hold(vp_precoder *precoder, const void *channel, uint64_t number,
                           vp_error *error) {
    precoder->first = number;
    precoder->count = 1;
    precoder->designer.has_truth = false;
    return vp_planner_load(&precoder->designer.planner, channel, number, error);
}

vp_status vp_precoder_revise(vp_precoder *precoder, const int *users, size_t count,
                             vp_error *error) {
    precoder->sqrt_power = precoder->next_sqrt_power;
    return plan_channel(precoder, 0, users, count, error);
}

void vp_precoder_assess(vp_precoder *precoder) {
    vp_expose(&precoder->designer, precoder->plans);
    describe_errors(precoder, 0, precoder->plans);
    vp_rate_plan(&precoder->designer, precoder->plans, VP_METRIC_MI);
}

static void describe_lane(vp_precoder *precoder, const vp_thp_batch *batch, size_t lane,
                          size_t index) {
    const size_t users = precoder->shape.users;
    vp_link *link = start_link(precoder, index);
    link->served = users;
    link->energy = (double)users / 6;
    for (size_t place = 0; place < users; place++) {
        const size_t stream = 2 * (index * users + (size_t)link->order[place]);
        const double d = (double)batch->d[place * VP_MAX_LANES + lane] * batch->scale[lane];
        precoder->d[stream] = precoder->d[stream + 1] = d;
        precoder->gain[stream] = precoder->gain[stream + 1] = 1 / (batch->rho * d);
        precoder->sigma[stream] = precoder->sigma[stream + 1] = precoder->gain[stream] * sqrt(0.5);
    }
}

static vp_status prepare_in_lanes(vp_precoder *precoder, const float *channels, size_t first,
                                  size_t count, vp_error *error) {
    const vp_setup *setup = &precoder->designer.planner.setup;
    const vp_thp_shape *shape = &precoder->shape;
    vp_thp_batch batch = {.count = count,
                          .channels = channels + first * 2 * shape->users * shape->antennas,
                          .rho = (float)(precoder->sqrt_power * sqrt(6 / (double)shape->users)),
                          .sort = setup->options.order == VP_ORDER_MSE,
                          .order = precoder->order + first * shape->users,
                          .filters = precoder->filters + first * shape->filter_floats,
                          .d = precoder->lane_d};
    for (size_t lane = 0; lane < count; lane++)
        for (size_t k = 0; k < shape->users; k++)
            batch.order[lane * shape->users + (size_t)setup->place[k]] = (int)k;
    precoder->kernels->factor(shape, &batch, precoder->scratch);
    for (size_t lane = 0; lane < count; lane++) {
        if (batch.sound[lane])
            describe_lane(precoder, &batch, lane, first + lane);
        else
            VP_TRY(prepare_in_double(precoder, channels, first + lane, error));
    }
    return VP_OK;
}

vp_status vp_precoder_set_channels(vp_precoder *precoder, const void *channels, size_t count,
                                   vp_error *error) {
    VP_REQUIRE(precoder, error);
    precoder->count = 0;
    VP_REQUIRE(channels, error);
    if (count == 0 || count > precoder->max_channels)
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "%zu channels were given to a precoder that was created for 1 to %zu", count,
                       precoder->max_channels);
    precoder->first = precoder->next_first;
    precoder->sqrt_power = precoder->next_sqrt_power;
    const size_t step = precoder->factors_in_lanes ? precoder->kernels->lanes : 1;
    for (size_t i = 0; i < count; i += step)
        VP_TRY(precoder->factors_in_lanes
                   ? prepare_in_lanes(precoder, channels, i, vp_min_size(step, count - i), error)
                   : prepare_in_double(precoder, channels, i, error));
    precoder->count = count;
    return VP_OK;
}
