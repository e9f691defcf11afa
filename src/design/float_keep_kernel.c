#include "design/float_keep_kernel.h"

#include <float.h>
#include <math.h>

/* The filter of filter/filter.h in every lane. A linear one has its feedback in its beams,
 * except that its last place has none. */
VP_INLINE size_t assemble_filter(const vp_lane_plans *given, vf sqrt_power, vc *filter,
                                 size_t count, size_t antennas) {
    const vp_lane_plans plans = *given;
    const vf unit = vf_div(vf_splat(1), vf_sqrt(plans.energy));
    vc *to = filter;
    for (size_t i = 0; i < count; i++) {
        const bool is_beam = plans.is_linear && i + 1 < count;
        const vc *from = (is_beam ? plans.beams : plans.rows) + i * antennas;
        const vf factor = vf_mul(vf_mul(plans.length[i], unit), sqrt_power);
        for (size_t n = 0; n < antennas; n++)
            *to++ = vc_scale(from[n], factor);
    }
    for (size_t i = 1; i < count && !plans.is_linear; i++) {
        const vf reciprocal = vf_div(vf_splat(1), plans.length[i]);
        for (size_t j = 0; j < i; j++)
            *to++ =
                vc_scale(plans.feedback[vp_triangle(i) + j], vf_mul(plans.length[j], reciprocal));
    }
    return 2 * (size_t)(to - filter);
}

/* d of a place, for the scaled channel if the scheme has -d. */
VP_INLINE vf d_of(const vp_lane_plans *plans, size_t i) {
    vf d = vf_splat(1);
    if (plans->is_scaled)
        d = vf_mul(plans->length[i], plans->diagonal[i]);
    else if (plans->spent > 0)
        d = vf_select(vp_is_shaped(plans, i), d, vf_splat(plans->unshaped_share));
    return plans->root ? vf_div(d, plans->root[i]) : d;
}

VP_INLINE void widen(vf value, vf factor, double wide[VF_LANES]) {
    float values[VF_LANES], factors[VF_LANES];
    vf_store(values, value);
    vf_store(factors, factor);
    for (size_t lane = 0; lane < VF_LANES; lane++)
        wide[lane] = (double)values[lane] * factors[lane];
}

/* Converting whole vectors leaves each lane only numbers to copy. */
VP_INLINE void widen_links(const vp_lane_stages *stages, size_t count) {
    const vp_lane_plans *plans = &stages->plans;
    const vf one = vf_splat(1), unit = plans->is_scaled ? vf_load(stages->scale) : one;
    for (size_t i = 0; i < count; i++) {
        widen(plans->gain[i], one, stages->links[i].gain);
        widen(plans->sigma[i], one, stages->links[i].sigma);
        widen(d_of(plans, i), unit, stages->links[i].d);
    }
}

VP_INLINE void start_plan(const vp_lane_stages *stages, size_t lane, vp_plan *plan, size_t count) {
    const vp_trials *trials = &stages->trials;
    const vp_lane_plans *plans = &stages->plans;
    vp_plan_start(plan, trials->schedule, stages->number + lane, stages->scale[lane]);
    plan->count = count;
    plan->energy = ((const float *)&plans->energy)[lane];
    plan->is_ready = true;
    if (plans->taper)
        plan->backoff_db = 10 * log10f(((const float *)&plans->backoff)[lane]);
    if (count < trials->setup->options.users)
        vp_clear_link(trials->setup, trials->schedule, plan);
}

VP_INLINE void describe_lane(const vp_lane_stages *stages, size_t lane, vp_plan *plan,
                             size_t count) {
    const vp_stream *streams = stages->trials.streams[lane];
    const vp_lane_link *links = stages->links;
    start_plan(stages, lane, plan, count);
    vp_stream *served = plan->streams;
    const vp_link_arrays link = plan->link;
    for (size_t place = 0; place < count; place++) {
        const vp_stream stream = streams[place];
        const size_t re = 2 * (size_t)stream.row;
        served[place] = streams[place];
        vp_link_stream(link, place, stream, true /* THP and ro have a modulo */);
        link.gain[re] = link.gain[re + 1] = links[place].gain[lane];
        link.sigma[re] = link.sigma[re + 1] = links[place].sigma[lane];
        link.d[re] = link.d[re + 1] = links[place].d[lane];
    }
}

/* From the lanes to each plan's filter, unless that is NULL. */
VP_INLINE void scatter_filters(const vp_lane_stages *stages, size_t floats, float *const *filters) {
    for (size_t at = 0; at < floats; at += VF_LANES) {
        vf tile[VF_LANES];
        VP_UNROLLED (i, 0, VF_LANES)
            tile[i] = ((const vf *)stages->filter)[at + i];
        vf_transpose(tile);
        VP_UNROLLED (lane, 0, VF_LANES)
            if (filters[lane])
                vf_store(filters[lane] + at, tile[lane]);
    }
}

VP_INLINE void keep(vp_trials *trials, const bool *kept, size_t count, size_t antennas) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    const vp_lane_plans *plans = &stages->plans;
    const size_t floats = assemble_filter(plans, vf_splat((float)trials->schedule->sqrt_power),
                                          stages->filter, count, antennas);
    widen_links(stages, count);
    /* A channel whose powers left float32's range after all is left to double precision. */
    unsigned finite = ~0U;
    for (size_t place = 0; place < count; place++)
        finite &= vf_bits(vf_less(plans->sigma[place], vf_splat(FLT_MAX))) &
                  vf_bits(vf_less(vf_splat(0), plans->gain[place]));
    float *filters[VF_LANES] = {NULL};
    for (size_t lane = 0; lane < trials->lanes; lane++) {
        if (kept[lane] && finite >> lane & 1) {
            describe_lane(stages, lane, &trials->plans[lane], count);
            filters[lane] = trials->plans[lane].filter;
        }
    }
    scatter_filters(stages, floats, filters);
}

void VP_KERNEL(vp_lanes_keep)(vp_trials *trials, const bool *kept) {
    VP_FOR_SIZES(trials->count, trials->setup->options.antennas, keep, trials, kept);
}

/* Scales each beam for its constellation, and leaves each stream's d in the plans' `length`.
 * `variance` is that of one part of a symbol: (1 - 1 / M^2) / 12 for M-PAM, and 1/12 if it is
 * uniform. */
static void assemble_beams(vp_lane_stages *stages) {
    const vp_lane_plans plans = stages->plans;
    const vf one = vf_splat(1), sqrt_power = vf_splat((float)stages->trials.schedule->sqrt_power);
    for (size_t i = 0; i < plans.count; i++) {
        const vf size = vf_mul(plans.levels[i], plans.levels[i]),
                 fill = vf_select(vf_less(size, one), one, vf_sub(one, vf_div(one, size))),
                 variance = vf_div(fill, vf_splat(12)),
                 unit = vf_div(one, vf_sqrt(vf_add(variance, variance))),
                 factor = vf_mul(unit, sqrt_power);
        for (size_t n = i * plans.antennas; n < (i + 1) * plans.antennas; n++)
            stages->filter[n] = vc_scale(plans.beams[n], factor);
        plans.length[i] = vf_mul(unit, stages->beams.own[i]);
        plans.gain[i] = vf_div(one, vf_mul(plans.length[i], plans.amplitude));
        plans.sigma[i] = vf_sqrt(vf_div(variance, stages->beams.sinr[i]));
    }
}

/* For a plan that has its filter. The streams that get no power leave both. */
static void describe_beams(const vp_lane_stages *stages, size_t lane, vp_plan *plan) {
    const vp_trials *trials = &stages->trials;
    const vp_lane_plans *plans = &stages->plans;
    const float *gain = (const float *)plans->gain + lane,
                *sigma = (const float *)plans->sigma + lane,
                *d = (const float *)plans->length + lane;
    const size_t width = 2 * plans->antennas;
    vp_plan_start(plan, trials->schedule, stages->number + lane, stages->scale[lane]);
    plan->energy = 1;
    for (size_t place = 0; place < trials->count; place++) {
        if (!(d[place * VF_LANES] > 0))
            continue;
        if (plan->count < place)
            memcpy(plan->filter + plan->count * width, plan->filter + place * width,
                   width * sizeof(float));
        plan->streams[plan->count++] = trials->streams[lane][place];
    }
    plan->unpowered = trials->count - plan->count;
    vp_link_users(trials->setup, trials->schedule, plan);
    const vp_link_arrays link = plan->link;
    for (size_t place = 0; place < trials->count; place++) {
        const size_t re = 2 * (size_t)trials->streams[lane][place].row, at = place * VF_LANES;
        if (!(d[at] > 0))
            continue;
        link.gain[re] = link.gain[re + 1] = gain[at];
        link.sigma[re] = link.sigma[re + 1] = sigma[at];
        link.d[re] = link.d[re + 1] = d[at] * plan->scale;
    }
    plan->is_ready = true;
}

void VP_KERNEL(vp_lanes_keep_beams)(vp_trials *trials, const bool *kept) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    float *filters[VF_LANES] = {NULL};
    for (size_t lane = 0; lane < trials->lanes; lane++)
        filters[lane] = kept[lane] && trials->viable[lane] ? trials->plans[lane].filter : NULL;
    assemble_beams(stages);
    scatter_filters(stages, 2 * trials->count * stages->plans.antennas, filters);
    for (size_t lane = 0; lane < trials->lanes; lane++)
        if (filters[lane])
            describe_beams(stages, lane, &trials->plans[lane]);
}
