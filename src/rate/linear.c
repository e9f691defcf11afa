/* The linear references with Gaussian symbols: zf, rzf and wmmse. Each has a beam for each served
 * user, with a total power of 1, and a receiver knows its own gain and treats the rest as noise. */
#include "rate/design.h"

#include "base/numbers.h"

#include <complex.h>
#include <string.h>

enum { MAX_ITERATIONS = 200 };
#define WORTHWHILE_GAIN 1e-6

typedef struct reception {
    double complex own;
    double rest; /* interference and noise */
} reception;

static size_t width_of(const vp_designer *designer) {
    return 2 * designer->planner.setup.options.antennas;
}

static size_t user_of(const vp_designer *designer, const vp_plan *plan, size_t index) {
    return plan->stream[vp_columns_of(plan, designer->planner.setup.options.layout, index).re] / 2;
}

static reception receive(const vp_designer *designer, const vp_plan *plan, const double *channel,
                         size_t index) {
    const size_t antennas = width_of(designer) / 2;
    const double complex *h =
        (const double complex *)channel + user_of(designer, plan, index) * antennas;
    reception heard = {0, 1 / vp_square(designer->amplitude)};
    for (size_t j = 0; j < plan->served; j++) {
        double complex sum = 0;
        for (size_t n = 0; n < antennas; n++)
            sum += h[n] * ((const double complex *)designer->beams)[j * antennas + n];
        if (j == index)
            heard.own = sum;
        else
            heard.rest += creal(sum * conj(sum));
    }
    return heard;
}

static double sinr_of(reception heard) {
    return creal(heard.own * conj(heard.own)) / heard.rest;
}

/* Sets designer->user_rates, and returns their weighted sum. */
static double rate_beams(vp_designer *designer, const vp_plan *plan, const double *channel) {
    const vp_setup *setup = &designer->planner.setup;
    for (size_t i = 0; i < plan->served; i++)
        designer->user_rates[user_of(designer, plan, i)] =
            log1p(sinr_of(receive(designer, plan, channel, i))) / VP_LN2;
    return vp_dot(setup->options.users, setup->weight, designer->user_rates);
}

static void set_power(double *beams, size_t count, double power) {
    const double present = vp_dot(count, beams, beams),
                 factor = present > 0 ? sqrt(power / present) : 0;
    for (size_t i = 0; i < count; i++)
        beams[i] *= factor;
}

/* The plan's answers to unit symbols, each with its share of the power unless `shares` is NULL. */
static void take_beams(vp_designer *designer, const vp_plan *plan, const double *shares) {
    vp_planner *planner = &designer->planner;
    const size_t n = 2 * plan->served, width = width_of(designer);
    double *unit = planner->lanes.target, *zeros = planner->lanes.point,
           *residuals = planner->searcher.residual;
    memset(designer->beams, 0, plan->served * width * sizeof(double));
    memset(zeros, 0, n * sizeof *zeros);
    for (size_t i = 0; i < plan->served; i++) {
        memset(unit, 0, n * sizeof *unit);
        unit[vp_columns_of(plan, planner->setup.options.layout, i).re] = 1;
        vp_layers_residuals(&plan->layers, unit, zeros, residuals);
        for (size_t c = 0; c < n; c++)
            vp_add_scaled(width, designer->beams + i * width, plan->layers.length[c] * residuals[c],
                          plan->directions + c * width);
        if (shares)
            set_power(designer->beams + i * width, width, shares[user_of(designer, plan, i)]);
    }
    set_power(designer->beams, plan->served * width, 1);
}

/* With the MMSE receivers u and the weights w = weight (1 + SINR), G = diag(sqrt(w) u) H, and the
 * best beams are G^H (G G^H + lambda I)^-1 diag(sqrt(w)), lambda = sum of w |u|^2 / P (Christensen,
 * Agarwal, de Carvalho and Cioffi, 2008). With [G, sqrt(lambda) I] = L Q, that is Q^H L^-1. */
static void improve_beams(vp_designer *designer, const vp_plan *plan) {
    vp_planner *planner = &designer->planner;
    const size_t n = 2 * plan->served, width = width_of(designer), pitch = width + n;
    double *roots = planner->norms, lambda = 0;
    memset(planner->rows, 0, n * pitch * sizeof(double));
    for (size_t i = 0; i < plan->served; i++) {
        const size_t user = user_of(designer, plan, i);
        const reception heard = receive(designer, plan, planner->channel, i);
        roots[i] = sqrt(planner->setup.weight[user] * (1 + sinr_of(heard)));
        const double complex factor =
            roots[i] * conj(heard.own) / (heard.rest * (1 + sinr_of(heard)));
        double complex *g = (double complex *)planner->wide_q;
        for (size_t j = 0; j < width / 2; j++)
            g[j] = factor * ((const double complex *)planner->channel)[user * width / 2 + j];
        for (size_t part = 0; part < 2; part++)
            vp_stream_row(planner->wide_q, width, part, planner->rows + (2 * i + part) * pitch);
        lambda += creal(factor * conj(factor)) / vp_square(designer->amplitude);
    }
    for (size_t i = 0; i < n; i++)
        planner->rows[i * pitch + width + i] = sqrt(lambda);
    vp_lq(n, pitch, planner->rows, planner->l, planner->wide_q);
    vp_invert_lower(n, planner->l, planner->inverse);
    memset(designer->beams, 0, plan->served * width * sizeof(double));
    for (size_t i = 0; i < plan->served; i++)
        for (size_t row = 2 * i; row < n; row++)
            vp_add_scaled(width, designer->beams + i * width,
                          roots[i] * planner->inverse[row * n + 2 * i],
                          planner->wide_q + row * pitch);
    set_power(designer->beams, plan->served * width, 1);
}

/* From the better of rzf and its beams with the weights as powers. No step lowers the rate. */
static void iterate_wmmse(vp_designer *designer, const vp_plan *plan) {
    const double *channel = designer->planner.channel, *weight = designer->planner.setup.weight;
    take_beams(designer, plan, weight);
    const double evened = rate_beams(designer, plan, channel);
    take_beams(designer, plan, NULL);
    double rate = rate_beams(designer, plan, channel);
    if (evened > rate) {
        take_beams(designer, plan, weight);
        rate = evened;
    }
    /* Outside this range the start is the optimum or the rate is nil, and a step could overflow. */
    if (!(designer->amplitude > 1e-6 && designer->amplitude < 1e12))
        return;
    for (int iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        const double before = rate;
        improve_beams(designer, plan);
        rate = rate_beams(designer, plan, channel);
        if (!(rate - before > WORTHWHILE_GAIN * rate))
            break;
    }
}

/* Without regularisation rzf is zero forcing with equal SNRs, 1 / |H^+|^2 = 1 / (6 E). */
static void rate_asymptote_of_rzf(vp_designer *designer, const vp_plan *plan) {
    for (size_t i = 0; i < plan->served; i++)
        designer->user_rates[plan->order[i]] =
            log2(vp_square(designer->amplitude) / (6 * plan->energy));
}

void vp_rate_linear(vp_designer *designer, const vp_plan *plan, vp_metric metric) {
    const vp_reference reference = designer->planner.setup.scheme.reference;
    const double *truth = designer->interference.channel;
    if (plan->served == 0)
        return;
    if (reference == VP_REFERENCE_ZF) {
        vp_rate_zero_forcing(designer, plan, metric);
        if (!truth)
            return;
        take_beams(designer, plan, designer->shares);
    } else if (metric == VP_METRIC_HSNR) {
        rate_asymptote_of_rzf(designer, plan);
        return;
    } else if (reference == VP_REFERENCE_RZF) {
        take_beams(designer, plan, NULL);
    } else {
        iterate_wmmse(designer, plan);
    }
    rate_beams(designer, plan, truth ? truth : designer->planner.channel);
}
