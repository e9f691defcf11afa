#include "beams/beams_kernel.h"

#include "base/numbers.h"
#include "factor/factor_kernel.h"

#include <float.h>

/* Once sqrt(P) times the channel's largest entry exceeds this, float32's rounding errors would be
 * taken for interference, so a regularised precoder is left to double precision. */
#define LARGEST_LEAKY_AMPLITUDE 3e4F

void VP_KERNEL(vp_lanes_reserve_beams)(vp_lane_beams *work, const vp_setup *setup, vp_pool *pool) {
    const size_t count = setup->max_served;
    vf **const by_place[] = {&work->own,  &work->sinr,   &work->norms, &work->shares, &work->uplink,
                             &work->best, &work->target, &work->mse,   &work->heard};
    for (size_t i = 0; i < VP_COUNT(by_place); i++)
        *by_place[i] = VP_TAKE(pool, count, vf);
    work->setup = setup;
    work->channel = VP_TAKE(pool, count * setup->options.antennas, vc);
    work->coupling = VP_TAKE(pool, count * count, vf);
}

/* Beam j is the sum over i of conj(L^-1)_ij times row i of Q. */
static void find_directions(const vp_lane_beams *work, const vp_lane_plans *given) {
    const vp_lane_plans plans = *given;
    const size_t count = plans.count, antennas = plans.antennas;
    for (size_t j = 0; j < count; j++) {
        vc squares = vc_zero();
        for (size_t n = 0; n < antennas; n++) {
            vc_sum sum = {vc_zero(), vc_zero()};
            for (size_t i = j; i < count; i++)
                sum = vc_sum_add(sum, plans.rows[i * antennas + n], plans.inverse[i * count + j]);
            const vc entry = plans.beams[j * antennas + n] = vc_sum_total(sum);
            squares = vc_add_squares(squares, entry);
        }
        work->norms[j] = vf_add(squares.re, squares.im);
    }
}

/* As in water_filling.c. A pass changes nothing in a lane that has found its depth. */
static void fill_water(const vp_lane_beams *work, const vp_lane_plans *plans) {
    const vf zero = vf_splat(0), power = vf_mul(plans->amplitude, plans->amplitude);
    vf *heights = work->shares, lowest = vf_splat(FLT_MAX), depth = lowest;
    for (size_t i = 0; i < plans->count; i++) {
        heights[i] = vf_div(work->norms[i], plans->weight[i]);
        lowest = vf_min(lowest, heights[i]);
    }
    for (size_t i = 0; i < plans->count; i++)
        heights[i] = vf_div(vf_sub(heights[i], lowest), power);
    for (unsigned falling = 1; falling;) {
        vf water = vf_splat(1), surface = zero;
        for (size_t i = 0; i < plans->count; i++) {
            const vf_mask is_under = vf_less(heights[i], depth);
            water = vf_select(is_under, vf_add_product(water, plans->weight[i], heights[i]), water);
            surface = vf_select(is_under, vf_add(surface, plans->weight[i]), surface);
        }
        const vf next = vf_div(water, surface);
        falling = vf_bits(vf_less(next, depth));
        depth = vf_select(vf_less(next, depth), next, depth);
    }
    for (size_t i = 0; i < plans->count; i++)
        work->shares[i] = vf_mul(plans->weight[i], vf_max(vf_sub(depth, heights[i]), zero));
}

/* Up to a common factor; the rules are listed at share_power of beams.c. */
static void share_power(const vp_lane_beams *work, const vp_lane_plans *plans) {
    const vp_reference reference = work->setup->scheme.reference;
    if (reference == VP_REFERENCE_ZF && work->setup->options.metric == VP_METRIC_MI) {
        fill_water(work, plans);
        return;
    }
    for (size_t i = 0; i < plans->count; i++) {
        if (reference == VP_REFERENCE_WMMSE)
            work->shares[i] = vf_div(vf_mul(plans->weight[i], work->norms[i]), plans->beam_norm[i]);
        else
            work->shares[i] = reference == VP_REFERENCE_RZF ? work->norms[i] : plans->weight[i];
    }
}

/* Scales each beam to its share of a total power of 1. With zero forcing the factor is also
 * `own`. */
static void scale_beams(const vp_lane_beams *work, const vp_lane_plans *plans) {
    const size_t antennas = plans->antennas;
    const vf zero = vf_splat(0);
    vf total = zero;
    for (size_t j = 0; j < plans->count; j++)
        total = vf_add(total, work->shares[j]);
    for (size_t j = 0; j < plans->count; j++) {
        const vf root = vf_sqrt(vf_div(vf_div(work->shares[j], total), work->norms[j])),
                 factor = vf_select(vf_less(zero, work->shares[j]), root, zero);
        vc *beam = plans->beams + j * antennas;
        work->own[j] = factor;
        for (size_t n = 0; n < antennas; n++)
            beam[n] = vc_scale(beam[n], factor);
    }
}

/* Returns the lanes in which someone is served, and each SINR is a normal number unless its stream
 * has no power. */
static unsigned find_sinrs(const vp_lane_beams *work, const vp_lane_plans *plans) {
    const size_t count = plans->count, antennas = plans->antennas;
    const vf zero = vf_splat(0),
             noise = vf_div(vf_splat(1), vf_mul(plans->amplitude, plans->amplitude));
    unsigned sound = ~0U, served = 0;
    for (size_t k = 0; k < count; k++) {
        vf rest = noise, own = work->own[k];
        for (size_t j = 0; plans->is_regularised && j < count; j++) {
            const vc heard =
                vc_dot(antennas, plans->beams + j * antennas, work->channel + k * antennas);
            if (j == k)
                own = heard.re;
            else
                rest = vf_add(rest, vc_squared_norm(1, &heard));
        }
        const vf sinr = vf_div(vf_mul(own, own), rest);
        const unsigned has_power = vf_bits(vf_less(zero, work->shares[k]));
        work->own[k] = own;
        work->sinr[k] = sinr;
        served |= has_power;
        sound &= vf_bits(vf_less(sinr, vf_splat(FLT_MAX))) &
                 (~has_power |
                  (vf_bits(vf_less(vf_splat(FLT_MIN), sinr)) & vf_bits(vf_less(zero, own))));
    }
    return sound & served;
}

unsigned VP_KERNEL(vp_lanes_form_beams)(const vp_lane_beams *work, vp_lane_plans *plans,
                                        const float *const *rows, float tolerance) {
    VP_KERNEL(vp_lanes_gather)(plans, rows, plans->count, plans->rows);
    if (plans->is_regularised)
        memcpy(work->channel, plans->rows, plans->count * plans->antennas * sizeof(vc));
    VP_KERNEL(vp_lanes_decompose)(plans);
    unsigned sound = VP_KERNEL(vp_lanes_finish_factors)(plans, tolerance);
    if (plans->is_regularised)
        sound &= vf_bits(vf_less(plans->amplitude, vf_splat(LARGEST_LEAKY_AMPLITUDE)));
    if (work->setup->scheme.reference == VP_REFERENCE_WMMSE && plans->count > 1) {
        VP_KERNEL(vp_lanes_climb_uplink)(work, plans);
        VP_KERNEL(vp_lanes_finish_factors)(plans, tolerance);
    }
    find_directions(work, plans);
    share_power(work, plans);
    scale_beams(work, plans);
    return sound & find_sinrs(work, plans);
}
