/* The rates of a finished plan. */
#include "rate/design.h"

#include "base/numbers.h"
#include "vpkit/modem.h"

#include <string.h>

/* Shaping leaves a user 1 bit less in each symbol, half a bit in each stream. */
static void rate_streams(vp_designer *designer, const vp_plan *plan, vp_metric metric) {
    const double spent = designer->planner.setup.scheme.shaping ? 0.5 : 0;
    double bits = 0;
    for (size_t c = 0; c < 2 * plan->served; c++) {
        const size_t user = plan->stream[c] / 2;
        const vp_stream_error error = vp_error_of(designer, plan, c);
        const bool same_as_last = c > 0 && plan->stream[c - 1] / 2 == user &&
                                  plan->d[c - 1] == plan->d[c] && error.count == 0;
        if (metric == VP_METRIC_HSNR)
            bits = -log2(vp_error_deviation(&error) * sqrt(2 * VP_PI * VP_E)) - spent;
        else if (!same_as_last)
            bits = fmax(0, vp_error_information(&error, vp_qam_levels(plan->qam[user])) - spent);
        designer->user_rates[user] += bits;
    }
}

double vp_rate_plan(vp_designer *designer, const vp_plan *plan, vp_metric metric) {
    const vp_setup *setup = &designer->planner.setup;
    memset(designer->user_rates, 0, setup->options.users * sizeof *designer->user_rates);
    if (setup->scheme.reference && setup->scheme.reference != VP_REFERENCE_BOUND)
        vp_rate_linear(designer, plan, metric);
    else
        rate_streams(designer, plan, metric);
    return vp_dot(setup->options.users, setup->weight, designer->user_rates);
}
