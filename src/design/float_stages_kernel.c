#include "simd/vector.h"

#include "design/float_stages.h"

#include "base/numbers.h"
#include "design/float_keep_kernel.h"
#include "design/float_streams_kernel.h"
#include "factor/factor_kernel.h"
#include "filter/filter.h"
#include "rate/rate_kernel.h"
#include "scale/scale_kernel.h"
#include "scale/scaling.h"
#include "shaping/syndrome.h"

/* Added to the rank tolerance, so that double precision decides every doubtful case. */
#define RANK_MARGIN 1e-5
/* Outside this range of sqrt(P) times the largest entry, powers could leave float32's range. */
#define LEAST_AMPLITUDE 1e-4
#define LARGEST_AMPLITUDE 1e12

/* With more streams, some lane is in doubt too often for the Gram matrix to pay, unless the
 * siblings of design/trials.h share it. */
enum { MOST_FOR_GRAM = 20 };

/* For each lane's channel, a vector whose largest entry is the largest magnitude of any part. */
VP_INLINE void find_peaks(const float *const *channels, size_t floats, vf peaks[VF_LANES]) {
    const size_t whole = floats - floats % VF_LANES;
    VP_UNROLLED (lane, 0, VF_LANES)
        peaks[lane] = vf_splat(0);
    for (size_t i = 0; i < whole; i += VF_LANES)
        VP_UNROLLED (lane, 0, VF_LANES)
            peaks[lane] = vf_peak(peaks[lane], vf_load(channels[lane] + i));
    if (whole < floats)
        VP_UNROLLED (lane, 0, VF_LANES)
            peaks[lane] =
                vf_peak(peaks[lane], vf_load_first(channels[lane] + whole, floats - whole));
}

static vp_status load(vp_trials *trials, uint64_t number, vp_error *error) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    const size_t floats = 2 * trials->setup->options.users * trials->setup->options.antennas;
    vf peaks[VF_LANES];
    (void)error;
    const float **channels = stages->channels;
    channels[0] = (const float *)trials->channels;
    VP_UNROLLED (lane, 1, VF_LANES)
        channels[lane] = channels[lane - 1] + (lane < trials->lanes ? floats : 0);
    find_peaks(channels, floats, peaks);
    /* Vector i holds the partial maxima of channel i. After the transpose, lane i does. */
    vf_transpose(peaks);
    VP_UNROLLED (i, 1, VF_LANES)
        peaks[0] = vf_peak(peaks[0], peaks[i]);
    const vf scale = vf_binade(peaks[0]),
             amplitude = vf_mul(scale, vf_splat((float)trials->schedule->sqrt_power));
    vf_store(stages->scale, scale);
    stages->number = number;
    stages->plans.shrink = vf_div(vf_splat(1), scale);
    stages->plans.amplitude = amplitude;
    stages->usable = vf_bits(vf_less(vf_splat((float)LEAST_AMPLITUDE), amplitude)) &
                     vf_bits(vf_less(amplitude, vf_splat((float)LARGEST_AMPLITUDE)));
    return VP_OK;
}

static const vf *order_by_factors(vp_lane_stages *stages) {
    VP_KERNEL(vp_lanes_factor)(&stages->plans, stages->rows);
    VP_KERNEL(vp_lanes_order)(&stages->plans);
    return stages->plans.given;
}

/* By the Gram matrix, and by the factors in the lanes where that leaves a doubt. */
static const vf *find_order(vp_lane_stages *stages) {
    const vp_trials *trials = &stages->trials;
    vp_lane_plans *plans = &stages->plans;
    vp_lane_gram *gram = &stages->gram;
    if (trials->count > MOST_FOR_GRAM && trials->kinship == VP_TRIAL_ALONE)
        return order_by_factors(stages);
    const bool is_sibling = trials->kinship == VP_TRIAL_SIBLING;
    VP_KERNEL(vp_lanes_order_by_gram)(gram, plans, stages->rows, is_sibling);
    if (vf_all(gram->is_sure))
        return gram->given;
    VP_KERNEL(vp_lanes_locate_streams)(stages); /* for the weights as they were */
    const vf *safe = order_by_factors(stages);
    for (size_t place = 0; place < trials->count; place++)
        gram->given[place] = vf_select(gram->is_sure, gram->given[place], safe[place]);
    return gram->given;
}

static void start_trial(vp_lane_stages *stages) {
    const vp_trials *trials = &stages->trials;
    vp_lane_plans *plans = &stages->plans;
    plans->count = trials->count;
    plans->alpha = plans->is_regularised
                       ? vf_div(vf_splat(sqrtf((float)trials->count)), plans->amplitude)
                       : vf_splat(0);
    VP_KERNEL(vp_lanes_locate_streams)(stages);
}

static vp_status factor(vp_trials *trials, vp_error *error) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    const vp_options *options = &trials->setup->options;
    vp_lane_plans *plans = &stages->plans;
    (void)error;
    start_trial(stages);
    if (options->order == VP_ORDER_MSE && trials->count > 1)
        VP_KERNEL(vp_lanes_sort_streams)(stages, find_order(stages));
    VP_KERNEL(vp_lanes_factor)(plans, stages->rows);
    const unsigned sound =
        stages->usable &
        VP_KERNEL(vp_lanes_finish_factors)(plans, (float)(options->rank_tolerance + RANK_MARGIN));
    if (trials->setup->scheme.shaping)
        VP_KERNEL(vp_lanes_read_shaping)(stages);
    if (plans->root)
        VP_KERNEL(vp_lanes_read_roots)(stages);
    VP_KERNEL(vp_lanes_scale)(plans);
    for (size_t lane = 0; lane < trials->lanes; lane++)
        trials->viable[lane] = sound >> lane & 1;
    return VP_OK;
}

static void read_levels(vp_trials *trials) {
    VP_KERNEL(vp_lanes_read_levels)((vp_lane_stages *)trials);
}

static void measure(vp_trials *trials) {
    read_levels(trials);
    if (trials->setup->scheme.shaping)
        VP_KERNEL(vp_lanes_read_laws)((vp_lane_stages *)trials);
    VP_KERNEL(vp_lanes_measure)(&((vp_lane_stages *)trials)->plans);
}

static void rate(vp_trials *trials, vp_metric metric) {
    float rates[VF_LANES];
    vf_store(rates, VP_KERNEL(vp_lanes_rate)(&((vp_lane_stages *)trials)->plans, metric));
    for (size_t lane = 0; lane < trials->lanes; lane++)
        trials->rates[lane] = rates[lane];
}

static vp_status form_beams(vp_trials *trials, vp_error *error) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    const float tolerance = (float)(trials->setup->options.rank_tolerance + RANK_MARGIN);
    (void)error;
    start_trial(stages);
    const unsigned sound =
        stages->usable &
        VP_KERNEL(vp_lanes_form_beams)(&stages->beams, &stages->plans, stages->rows, tolerance);
    for (size_t lane = 0; lane < trials->lanes; lane++)
        trials->viable[lane] = sound >> lane & 1;
    return VP_OK;
}

static void rate_beams(vp_trials *trials, vp_metric metric) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    float rates[VF_LANES];
    vf_store(rates, VP_KERNEL(vp_lanes_linear_rate)(&stages->plans, stages->beams.sinr, metric,
                                                    stages->curves));
    for (size_t lane = 0; lane < trials->lanes; lane++)
        trials->rates[lane] = rates[lane];
}

static void reserve_plans(vp_lane_plans *plans, const vp_setup *setup, vp_pool *pool) {
    const size_t count = setup->max_served, antennas = setup->options.antennas;
    plans->antennas = antennas;
    plans->is_linear = vp_is_linear(setup);
    plans->is_scaled = setup->scheme.scaling != VP_SCALING_IDENTITY;
    plans->is_regularised = setup->scheme.mmse;
    vf **const by_place[] = {
        &plans->weight,    &plans->levels, &plans->diagonal, &plans->reflector_weight,
        &plans->beam_norm, &plans->given,  &plans->length,   &plans->variance,
        &plans->gain,      &plans->sigma,  &plans->bias,     &plans->rest,
        &plans->excess,    &plans->bend,   &plans->shaped};
    for (size_t i = 0; i < VP_COUNT(by_place); i++)
        *by_place[i] = VP_TAKE(pool, count, vf);
    plans->rows = VP_TAKE(pool, count * antennas + VF_LANES, vc);
    plans->beams = VP_TAKE(pool, count * antennas, vc);
    plans->inverse = VP_TAKE(pool, count * count, vc);
    plans->leaks = VP_TAKE(pool, count, vc);
    plans->lower = VP_TAKE(pool, vp_triangle(count), vc);
    plans->feedback = VP_TAKE(pool, vp_triangle(count), vc);
    plans->passed = VP_TAKE(pool, vp_triangle(count), vc);
    plans->passes = VP_TAKE(pool, count, bool);
    plans->root = vp_is_water_filled(setup) ? VP_TAKE(pool, count, vf) : NULL;
    plans->limit = setup->options.antenna_power;
    plans->antenna_energy = VP_TAKE(pool, plans->limit ? antennas : 0, vf);
    for (size_t place = 0; place < count && !pool->failed; place++)
        plans->weight[place] = vf_splat(1);
}

static void find_laws(vp_lane_stages *stages, const vp_setup *setup) {
    const vp_shaping shaping = setup->scheme.shaping;
    for (int bits = 0; shaping && bits <= VP_MAX_AXIS_BITS; bits++)
        stages->laws[bits] =
            vp_find_shaped_law(shaping, bits ? 1 << bits : 0, setup->options.length, 0);
    stages->plans.shaped_variance = (float)stages->laws[0].uniform;
    stages->plans.spent = 0.5F * (float)vp_shaping_depth(shaping);
    stages->plans.unshaped_share = (float)vp_unshaped_share(setup);
}

static vp_trials *reserve(const vp_setup *setup, vp_pool *pool) {
    static const vp_stages rough = {VF_LANES, true,    1e-6, 1e-4, load,
                                    factor,   measure, NULL, rate, VP_KERNEL(vp_lanes_keep)};
    static const vp_stages linear = {
        VF_LANES,   true,        1e-6, 0,          load,
        form_beams, read_levels, NULL, rate_beams, VP_KERNEL(vp_lanes_keep_beams)};
    const size_t count = setup->max_served;
    vp_lane_stages *stages = VP_TAKE(pool, 1, vp_lane_stages);
    if (!stages)
        return NULL;
    stages->trials = (vp_trials){.stages = vp_has_beams(setup) ? &linear : &rough,
                                 .setup = setup,
                                 .held_to = VP_MODULO_AUTO};
    for (size_t lane = 0; lane < VF_LANES; lane++)
        stages->trials.streams[lane] = VP_TAKE(pool, count, vp_stream);
    stages->links = VP_TAKE(pool, count, vp_lane_link);
    stages->spare = VP_TAKE(pool, count, vp_stream);
    stages->rows = VP_TAKE(pool, count * VF_LANES, const float *);
    stages->filter = (vc *)VP_TAKE(pool, vp_filter_floats(count, setup->options.antennas), vf);
    reserve_plans(&stages->plans, setup, pool);
    stages->trials.shares_work = !vp_has_beams(setup) && setup->options.order == VP_ORDER_MSE;
    VP_KERNEL(vp_lanes_reserve_gram)(&stages->gram, count, setup->options.antennas, pool);
    find_laws(stages, setup);
    if (vp_has_beams(setup)) {
        VP_KERNEL(vp_lanes_reserve_beams)(&stages->beams, setup, pool);
        stages->curves = VP_TAKE(pool, 1, vp_rate_curves);
    }
    return &stages->trials;
}

void VP_KERNEL(vp_follow_uplink)(vp_trials *trials, const vf *roots, const vf *taper) {
    vp_lane_stages *stages = (vp_lane_stages *)trials;
    stages->roots = roots;
    stages->plans.taper = taper;
}

const vp_float_stages_kernels VP_KERNEL(vp_float_stages) = {reserve};
