/* From symbols to the transmit signal. */
#include "precode/object.h"

#include <inttypes.h>
#include <string.h>

/* One channel's part of the caller's arrays. */
typedef struct block {
    size_t channel, length;
    const void *symbols;
    void *signal, *perturbation;
} block;

static vp_status check_symbols(const vp_precoder *precoder, const block *at, vp_error *error) {
    const vp_options *options = vp_precoder_options(precoder);
    for (size_t i = 0; i < 2 * options->users * at->length; i++) {
        const double part = vp_read_real(options->precision, at->symbols, i);
        if (!(part >= -0.5 && part < 0.5))
            return VP_FAIL(error, VP_ERROR_DATA,
                           "channel %" PRIu64 ", user %zu, symbol %zu: the %s part is %.9g, "
                           "outside the modulo interval [-0.5, 0.5)",
                           precoder->first + at->channel, i / 2 / at->length, i / 2 % at->length,
                           i % 2 ? "imaginary" : "real", part);
    }
    return VP_OK;
}

/* Where a user's or an antenna's values from one time on start in a block, in bytes. */
static size_t offset_of(const vp_precoder *precoder, const block *at, size_t row, size_t time) {
    return (row * at->length + time) * vp_complex_size(vp_precoder_options(precoder)->precision);
}

/* False if a symbol is outside the interval. */
static bool read_group(vp_precoder *precoder, const vp_plan *plan, const block *at, size_t time,
                       const vp_group *group) {
    const vp_options *options = vp_precoder_options(precoder);
    const vp_planner *planner = &precoder->designer.planner;
    const size_t count = group->count;
    for (size_t i = 0; i < plan->served; i++) {
        const vp_column_pair columns = vp_columns_of(plan, options->layout, i);
        const size_t user = plan->stream[columns.re] / 2;
        double *re = group->targets[columns.re], *im = group->targets[columns.im];
        if (!planner->lanes.kernels->split(
                options->precision == VP_PRECISION_SINGLE,
                (const char *)at->symbols + offset_of(precoder, at, user, time), count, re, im))
            return false;
        for (size_t t = 0; options->dither && t < count; t++) {
            double dither[2];
            vp_precoder_dither(precoder, at->channel, user, time + t, dither);
            re[t] += dither[0];
            im[t] += dither[1];
        }
    }
    return true;
}

static void write_group(vp_precoder *precoder, const vp_plan *plan, const block *at, size_t time,
                        const vp_group *group) {
    const vp_options *options = vp_precoder_options(precoder);
    vp_planner *planner = &precoder->designer.planner;

    const bool single = options->precision == VP_PRECISION_SINGLE;
    vp_plan_signal(planner, plan, group, precoder->sqrt_power / sqrt(plan->energy));
    for (size_t n = 0; n < options->antennas; n++)
        planner->lanes.kernels->join(single, planner->signal[2 * n], planner->signal[2 * n + 1],
                                     group->count,
                                     (char *)at->signal + offset_of(precoder, at, n, time));
    for (size_t i = 0; at->perturbation && i < plan->served; i++) {
        const vp_column_pair columns = vp_columns_of(plan, options->layout, i);
        planner->lanes.kernels->join(
            single, group->integers[columns.re], group->integers[columns.im], group->count,
            (char *)at->perturbation + offset_of(precoder, at, plan->stream[columns.re] / 2, time));
    }
}

static vp_status apply_plan(vp_precoder *precoder, const block *at, vp_error *error) {
    vp_planner *planner = &precoder->designer.planner;
    const vp_plan *plan = &precoder->plans[at->channel];
    vp_link *link = &precoder->links[at->channel];
    link->nodes = 0;
    for (size_t start = 0; start < at->length; start += planner->block_length) {
        const vp_group *const end =
            vp_start_block(planner, vp_min_size(planner->block_length, at->length - start));
        size_t time = start;
        for (const vp_group *group = planner->block; group < end; time += group++->count)
            if (!read_group(precoder, plan, at, time, group))
                return check_symbols(precoder, at, error);
        vp_plan_perturb(planner, plan, false);
        time = start;
        for (const vp_group *group = planner->block; group < end; time += group++->count) {
            link->nodes += planner->setup.options.count_nodes ? group->nodes : 0;
            link->budget_spent += group->budget_spent;
            write_group(precoder, plan, at, time, group);
        }
        VP_TRY(vp_check_stop(&planner->setup.search, error));
    }
    return plan->served < planner->setup.options.users ? check_symbols(precoder, at, error) : VP_OK;
}

static vp_status apply_filter(vp_precoder *precoder, const block *at, vp_error *error) {
    vp_link *link = &precoder->links[at->channel];
    const vp_thp_block job = {.filter =
                                  precoder->filters + at->channel * precoder->shape.filter_floats,
                              .order = link->order,
                              .served = link->served,
                              .length = at->length,
                              .symbols = at->symbols,
                              .signal = at->signal,
                              .perturbation = at->perturbation,
                              .more_follow = at->channel + 1 < precoder->count};
    link->nodes = vp_precoder_options(precoder)->count_nodes ? 2 * link->served * at->length : 0;
    /* The kernel only screens the symbols: it skips users not served, and objects to -0.5. */
    const bool passed = precoder->kernels->apply(&precoder->shape, &job, precoder->scratch);
    return passed && link->served == precoder->shape.users ? VP_OK
                                                           : check_symbols(precoder, at, error);
}

vp_status vp_precoder_apply(vp_precoder *precoder, const void *symbols, size_t length, void *signal,
                            void *perturbation, vp_error *error) {
    VP_TRY(vp_precoder_require_channels(precoder, error));
    VP_REQUIRE(symbols, error);
    VP_REQUIRE(signal, error);
    const vp_options *options = vp_precoder_options(precoder);
    const vp_shaping shaping = precoder->designer.planner.setup.scheme.shaping;
    if (shaping)
        VP_TRY(vp_check_blocks(shaping, options->length, length, error));
    const size_t row = length * vp_complex_size(options->precision);
    const size_t in = options->users * row, out = options->antennas * row;
    for (size_t i = 0; i < precoder->count; i++) {
        const block at = {i, length, (const char *)symbols + i * in, (char *)signal + i * out,
                          perturbation ? (char *)perturbation + i * in : NULL};
        const size_t served = precoder->links[i].served;
        if (perturbation && served < options->users)
            memset(at.perturbation, 0, in);
        if (served == 0) {
            memset(at.signal, 0, out);
            VP_TRY(check_symbols(precoder, &at, error));
        } else {
            VP_TRY(precoder->kernels ? apply_filter(precoder, &at, error)
                                     : apply_plan(precoder, &at, error));
        }
    }
    return VP_OK;
}
