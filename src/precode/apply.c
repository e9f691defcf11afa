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
                           "channel %" PRIu64
                           ", user %zu, symbol %zu: the %s part is %.9g, outside "
                           "the modulo interval [-0.5, 0.5)",
                           precoder->first + at->channel, i / 2 / at->length, i / 2 % at->length,
                           i % 2 ? "imaginary" : "real", part);
    }
    return VP_OK;
}

/* Where a real stream or antenna has its value of one time in a block. */
static size_t position(const block *at, size_t stream, size_t time) {
    return 2 * (stream / 2 * at->length + time) + stream % 2;
}

static void read_vector(vp_precoder *precoder, const vp_plan *plan, const block *at, size_t time) {
    const vp_options *options = vp_precoder_options(precoder);
    for (size_t c = 0; c < 2 * plan->served; c++) {
        const size_t stream = plan->stream[c];
        double dither[2] = {0, 0};
        if (options->dither)
            vp_precoder_dither(precoder, at->channel, stream / 2, time, dither);
        precoder->symbols[c] =
            vp_read_real(options->precision, at->symbols, position(at, stream, time)) +
            dither[stream % 2];
    }
}

/* x = rho Q diag(r_ii) w. The residuals w come from the unreduced basis, so a reduction changes
 * the signal only if it changes the integers. */
static void write_vector(vp_precoder *precoder, const vp_plan *plan, const block *at, size_t time) {
    const vp_options *options = vp_precoder_options(precoder);
    const size_t width = 2 * options->antennas;
    const double rho = precoder->sqrt_power / sqrt(plan->energy);
    vp_layers_residuals(&plan->layers, precoder->symbols, precoder->integers, precoder->residuals);
    memset(precoder->signal, 0, width * sizeof *precoder->signal);
    for (size_t c = 0; c < 2 * plan->served; c++) {
        vp_add_scaled(width, precoder->signal,
                      rho * plan->layers.length[c] * precoder->residuals[c],
                      plan->directions + c * width);
        if (at->perturbation)
            vp_write_real(options->precision, at->perturbation, position(at, plan->stream[c], time),
                          precoder->integers[c]);
    }
    for (size_t i = 0; i < width; i++)
        vp_write_real(options->precision, at->signal, position(at, i, time), precoder->signal[i]);
}

static vp_status apply_plan(vp_precoder *precoder, const block *at, vp_error *error) {
    VP_TRY(check_symbols(precoder, at, error));
    const vp_plan *plan = &precoder->plans[at->channel];
    vp_link *link = &precoder->links[at->channel];
    link->nodes = 0;
    for (size_t time = 0; time < at->length; time++) {
        read_vector(precoder, plan, at, time);
        const vp_found found = vp_plan_perturb(&precoder->designer.planner, plan, precoder->symbols,
                                               precoder->integers);
        link->nodes += found.nodes;
        link->budget_spent += found.budget_spent;
        write_vector(precoder, plan, at, time);
        VP_TRY(vp_check_stop(&precoder->designer.planner.setup.search, error));
    }
    return VP_OK;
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
    link->nodes = 2 * link->served * at->length;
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
