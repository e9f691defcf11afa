/* The rates of a finished plan. */
#include "rate/design.h"

#include "base/numbers.h"
#include "vpkit/modem.h"

#include <string.h>

static void rate_streams(vp_designer *designer, const vp_plan *plan, vp_metric metric) {
    double bits = 0;
    for (size_t c = 0; c < 2 * plan->served; c++) {
        const size_t user = plan->stream[c] / 2;
        const bool same_as_last =
            c > 0 && plan->stream[c - 1] / 2 == user && plan->d[c - 1] == plan->d[c];
        const double gain = vp_plan_gain(plan, c, designer->amplitude);
        if (metric == VP_METRIC_HSNR)
            bits = -log2(gain * sqrt(VP_PI * VP_E));
        else if (!same_as_last)
            bits = vp_stream_information(gain / sqrt(2), vp_qam_levels(plan->qam[user]));
        designer->user_rates[user] += bits;
    }
}

double vp_rate_plan(vp_designer *designer, const vp_plan *plan, vp_metric metric) {
    const vp_setup *setup = &designer->planner.setup;
    memset(designer->user_rates, 0, setup->options.users * sizeof *designer->user_rates);
    if (setup->scheme.reference == VP_REFERENCE_ZF)
        vp_rate_zero_forcing(designer, plan, metric);
    else
        rate_streams(designer, plan, metric);
    return vp_dot(setup->options.users, setup->weight, designer->user_rates);
}
