/* Linear zero forcing with Gaussian symbols. User k has the SNR p_k g_k, and water-filling gives
 * p_k = max(0, weight_k level - 1 / g_k). The plan of ro-d holds d_k^2 = weight_k g_k. */
#include "rate/design.h"

#include "base/numbers.h"

/* 1 / (weight g), with P folded into g: the level at which a stream starts to get power. */
static double floor_of(const vp_designer *designer, const vp_plan *plan, size_t column) {
    return 1 / vp_square(designer->amplitude * plan->d[column]);
}

static double weight_of(const vp_designer *designer, const vp_plan *plan, size_t column) {
    return designer->planner.setup.weight[plan->stream[column] / 2];
}

/* Measured from the lowest floor, since at low SNR the floors dwarf the water. */
static double water_depth(const vp_designer *designer, const vp_plan *plan, double lowest) {
    double depth = INFINITY;
    for (;;) {
        double water = 2, surface = 0; /* a user has two columns, so the power 1 counts twice */
        for (size_t c = 0; c < 2 * plan->served; c++) {
            const double height = floor_of(designer, plan, c) - lowest;
            if (height < depth) {
                water += weight_of(designer, plan, c) * height;
                surface += weight_of(designer, plan, c);
            }
        }
        if (!(water / surface < depth))
            return depth;
        depth = water / surface;
    }
}

void vp_rate_zero_forcing(vp_designer *designer, const vp_plan *plan, vp_metric metric) {
    double lowest = INFINITY, total_weight = 0;
    for (size_t c = 0; c < 2 * plan->served; c++) {
        lowest = fmin(lowest, floor_of(designer, plan, c));
        total_weight += weight_of(designer, plan, c) / 2;
    }
    const double depth = water_depth(designer, plan, lowest);
    for (size_t c = 0; c < 2 * plan->served; c++) {
        const double bottom = floor_of(designer, plan, c);
        const double nats = metric == VP_METRIC_HSNR
                                ? -log(bottom * total_weight)
                                : log1p(fmax(0, depth - (bottom - lowest)) / bottom);
        designer->shares[plan->stream[c] / 2] =
            weight_of(designer, plan, c) * fmax(0, depth - (bottom - lowest));
        designer->user_rates[plan->stream[c] / 2] += nats / (2 * VP_LN2);
    }
}
