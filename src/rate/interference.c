/* What reaches a receiver besides its symbol and the noise, when the precoder is regularised or the
 * channel is not the one that it saw: (H x / rho) / d - (s + a). It is linear in the residuals. */
#include "rate/design.h"

#include "base/numbers.h"

#include <string.h>

void vp_interference_reserve(vp_interference *found, const vp_setup *setup, vp_pool *pool) {
    const size_t n = 2 * setup->max_served;
    const size_t wanted =
        setup->options.samples + (setup->scheme.shaping ? setup->options.length : 0);
    found->capacity = vp_round_up(n + vp_min_size(wanted, 4096), VP_GROUP);
    found->values = VP_TAKE(pool, n * found->capacity, double);
    found->rows = VP_TAKE(pool, n * 2 * setup->options.antennas, double);
    found->received = VP_TAKE(pool, n, vp_lanes);
}

/* Replaces the group's distances by the energies of its signals, and notes their interference for
 * as long as there is room. */
static void observe(vp_designer *designer, const vp_plan *plan, vp_group *group) {
    vp_planner *planner = &designer->planner;
    vp_interference *found = &designer->interference;
    const size_t n = 2 * plan->served, width = 2 * planner->setup.options.antennas;
    vp_plan_signal(planner, plan, group, 1);
    memset(group->distance, 0, sizeof group->distance);
    for (size_t i = 0; i < width; i++)
        for (size_t t = 0; t < VP_GROUP; t++)
            group->distance[t] += vp_square(planner->signal[i][t]);
    if (found->count + group->count > found->capacity)
        return;
    planner->lanes.kernels->multiply(n, width, found->rows, width, 1, planner->signal,
                                     found->received);
    for (size_t c = 0; c < n; c++)
        for (size_t t = 0; t < group->count; t++)
            found->values[c * found->capacity + found->count + t] =
                found->received[c][t] / plan->d[c] - (group->targets[c][t] + group->integers[c][t]);
    found->count += group->count;
}

/* Nearest plane's residuals are independent and uniform, and so are the symbols that rounding off
 * leaves in its basis. Sending each of them alone, at size 1, gives its share of everything. */
static vp_sampled probe_sources(vp_designer *designer, const vp_plan *plan) {
    vp_planner *planner = &designer->planner;
    const vp_scheme *scheme = &planner->setup.scheme;
    const vp_layers *layers = vp_plan_searched(&planner->setup, plan);
    const size_t n = layers->count;
    vp_sampled result = {0};
    for (size_t first = 0; first < n; first += VP_GROUP) {
        vp_start_block(planner, vp_min_size(VP_GROUP, n - first));
        vp_group *group = planner->block;
        vp_lanes *sources = scheme->reduction ? planner->reduced.targets : group->targets;
        for (size_t i = 0; i < n; i++) {
            for (size_t t = 0, j = first; t < VP_GROUP; t++, j++) {
                sources[i][t] = j < n && j > i && scheme->search == VP_SEARCH_NP
                                    ? layers->feedback[i * n + j]
                                    : j == i;
                group->integers[i][t] = 0;
            }
        }
        if (scheme->reduction)
            planner->lanes.kernels->multiply(n, n, plan->transform.columns, 1, n, sources,
                                             group->targets);
        planner->lanes.kernels->settle(&plan->layers, VP_SETTLE_GIVEN, group);
        observe(designer, plan, group);
        for (size_t t = 0; t < group->count; t++)
            result.energy += group->distance[t] / 12;
    }
    return result;
}

vp_sampled vp_probe(vp_designer *designer, const vp_plan *plan, const double *channel) {
    vp_interference *found = &designer->interference;
    const size_t width = 2 * designer->planner.setup.options.antennas;
    for (size_t c = 0; c < 2 * plan->served; c++)
        vp_stream_row(channel + plan->stream[c] / 2 * width, width, plan->stream[c] % 2,
                      found->rows + c * width);
    found->channel = channel;
    found->count = 0;
    found->by_source = vp_has_closed_form(designer, plan);
    return found->by_source ? probe_sources(designer, plan) : vp_sample(designer, plan, observe);
}

void vp_expose(vp_designer *designer, const vp_plan *plan) {
    if (!designer->has_truth || designer->interference.channel == designer->truth ||
        plan->served == 0)
        return;
    if (designer->planner.setup.scheme.reference)
        designer->interference.channel = designer->truth;
    else
        vp_probe(designer, plan, designer->truth);
}

vp_stream_error vp_error_of(const vp_designer *designer, const vp_plan *plan, size_t column) {
    const vp_interference *found = &designer->interference;
    const double noise = vp_plan_gain(plan, column, designer->amplitude) / sqrt(2);
    if (!found->channel)
        return (vp_stream_error){.noise = noise};
    return (vp_stream_error){noise, found->values + column * found->capacity, found->count,
                             found->by_source};
}
