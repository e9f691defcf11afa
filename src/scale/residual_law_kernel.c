/* The law of scale/residual_law.h for complex streams. Residuals and sources are times their
 * lengths here, and a variance is that of one part. */
#include "scale/scale_kernel.h"

#include "base/numbers.h"
#include "scale/residual_law.h"
#include "simd/elementary.h"

/* Above this variance of M I the slope is below 1e-3, and is taken as 0. That saves most work. */
#define FLAT_VARIANCE 0.4F

VP_INLINE vf variance_of(const vp_lane_plans *plans, const vc *row, size_t count) {
    vf variance = vf_splat(0);
    for (size_t j = 0; j < count; j++)
        variance = vf_add_product(variance, vc_squared_norm(1, row + j), plans->variance[j]);
    return variance;
}

/* Writes the feedback of place i by source. */
VP_INLINE void gather_feedback(const vp_lane_plans *plans, size_t i, vc *row) {
    const vc *taps = plans->feedback + vp_triangle(i);
    for (size_t j = 0; j < i; j++)
        row[j] = taps[j];
    for (size_t j = 1; j < i; j++)
        if (plans->passes[j])
            vc_add_scaled(j, row, taps[j], plans->passed + vp_triangle(j));
}

/* The means of the square and of the magnitude of r. */
typedef struct moments {
    vf square, magnitude;
} moments;

/* For a normal M I of this variance: returns the moments of M r, and sets its slope. In the series
 * of residual_law.h, `term` is q^(m^2), and `ratio` is q^(2 m - 1). */
VP_INLINE moments wrap_normal(vf variance, vf *slope) {
    const vf zero = vf_splat(0), twelfth = vf_splat(1.0F / 12), quarter = vf_splat(0.25F),
             tiny = vf_splat(1e-12F);
    const vf_mask is_flat = vf_less(vf_splat(FLAT_VARIANCE), variance),
                  is_unwrapped = vf_less(variance, vf_splat((float)VP_UNWRAPPED_VARIANCE));
    *slope = zero;
    if (vf_all(is_flat))
        return (moments){twelfth, quarter};
    const vf q = vf_exp2(vf_mul(vf_min(variance, vf_splat(FLAT_VARIANCE)),
                                vf_splat((float)(-2 * VP_PI * VP_PI / VP_LN2)))),
             q_squared = vf_mul(q, q);
    vf term = q, ratio = q, square = twelfth, magnitude = quarter, series = zero;
    VP_UNROLLED (m, 1, VP_RESIDUAL_HARMONICS + 1) {
        const double sign = m % 2 ? -1 : 1;
        square =
            vf_add_product(square, term, vf_splat((float)(sign / vp_square(VP_PI * (double)m))));
        if (m % 2)
            magnitude = vf_sub_product(magnitude, term,
                                       vf_splat((float)(2 / vp_square(VP_PI * (double)m))));
        series = vf_sub_product(series, term, vf_splat((float)(2 * sign)));
        /* The floors keep clear of denormal numbers, which are slow. */
        ratio = vf_max(vf_mul(ratio, q_squared), tiny);
        term = vf_max(vf_mul(term, ratio), tiny);
    }
    *slope = vf_select(is_unwrapped, vf_splat(1), vf_select(is_flat, zero, series));
    const vf unwrapped = vf_sqrt(vf_mul(variance, vf_splat((float)(2 / VP_PI))));
    return (moments){vf_select(is_unwrapped, variance, vf_select(is_flat, twelfth, square)),
                     vf_select(is_unwrapped, unwrapped, vf_select(is_flat, quarter, magnitude))};
}

/* The grids of the first places. Here all is counted in steps, the distance between a place's
 * points. */
typedef struct grids {
    vf step[VP_MOST_SUMMED_STREAMS + 1];
    vc feedback[(VP_MOST_SUMMED_STREAMS + 1) * VP_MOST_SUMMED_STREAMS / 2];
    vf least[VP_MOST_SUMMED_STREAMS], most[VP_MOST_SUMMED_STREAMS]; /* of a point's parts */
} grids;

/* For places 0 to i. Turning all symbols by a right angle changes no moment, so those of place 0
 * keep to one quadrant. */
VP_INLINE void find_grids(const vp_lane_plans *plans, size_t i, grids *grid) {
    const vf half = vf_splat(0.5F);
    for (size_t k = 0; k <= i; k++) {
        const vf density = vf_div(plans->levels[k], plans->length[k]);
        grid->step[k] = vf_div(plans->length[k], plans->levels[k]);
        for (size_t j = 0; j < k; j++)
            grid->feedback[vp_triangle(k) + j] =
                vc_scale(plans->feedback[vp_triangle(k) + j], vf_mul(grid->step[j], density));
    }
    for (size_t j = 0; j < i; j++) {
        grid->most[j] = vf_mul(vf_sub(plans->levels[j], vf_splat(1)), half);
        grid->least[j] = j ? vf_sub(vf_splat(0), grid->most[j]) : half;
    }
}

/* One wheel of an odometer: adds `carry`, which is 0 or 1, and returns that for the next wheel. */
VP_INLINE vf turn(vf *part, vf carry, vf least, vf most) {
    const vf next = vf_add(*part, carry);
    const vf_mask is_over = vf_less(most, next);
    *part = vf_select(is_over, least, next);
    return vf_select(is_over, vf_splat(1), vf_splat(0));
}

/* r of place i in its steps, given the earlier residuals. */
VP_INLINE vc remainder_of(const grids *grid, size_t i, const vc *w) {
    vc x = vc_zero();
    for (size_t j = 0; j < i; j++)
        x = vc_add_product(x, grid->feedback[vp_triangle(i) + j], w[j]);
    return (vc){vf_wrap(x.re), vf_wrap(x.im)};
}

/* Sums r conj(w_j) into `shared`, and returns the sums for the moments, over each lane's first
 * `count` combinations. */
VP_INLINE moments sum_combinations(const vp_lane_plans *plans, size_t i, vf count,
                                   bool needs_magnitude, vc *shared) {
    const vf one = vf_splat(1);
    grids grid;
    find_grids(plans, i, &grid);
    vc points[VP_MOST_SUMMED_STREAMS], sums[VP_MOST_SUMMED_STREAMS];
    for (size_t j = 0; j < i; j++) {
        points[j] = (vc){grid.least[j], grid.least[j]};
        sums[j] = vc_zero();
    }
    vc square = vc_zero();
    vf magnitude = vf_splat(0);
    for (vf left = count; vf_bits(vf_less(vf_splat(0), left)); left = vf_sub(left, one)) {
        vc w[VP_MOST_SUMMED_STREAMS];
        vf carry = one;
        for (size_t j = 0; j < i; j++) {
            w[j] = j ? vc_add(points[j], remainder_of(&grid, j, w)) : points[j];
            carry = turn(&points[j].re, carry, grid.least[j], grid.most[j]);
            if (j + 1 < i)
                carry = turn(&points[j].im, carry, grid.least[j], grid.most[j]);
            else
                points[j].im = vf_add(points[j].im, carry);
        }
        const vc r = vc_select(vf_less(vf_splat(0), left), remainder_of(&grid, i, w), vc_zero());
        square = vc_add_squares(square, r);
        if (needs_magnitude)
            magnitude = vf_add(magnitude, vf_add(vf_abs(r.re), vf_abs(r.im)));
        for (size_t j = 0; j < i; j++)
            sums[j] = vc_add_conjugate_product(sums[j], r, w[j]);
    }
    const vf step = grid.step[i];
    for (size_t j = 0; j < i; j++)
        shared[j] = vc_scale(sums[j], vf_mul(step, grid.step[j]));
    return (moments){vf_mul(vf_add(square.re, square.im), vf_mul(step, step)),
                     vf_mul(magnitude, step)};
}

VP_NOT_INLINE moments sum_any_place(const vp_lane_plans *plans, size_t i, vf count, vc *shared) {
    return sum_combinations(plans, i, count, true, shared);
}

/* The usual case, whose sums all fit the registers. Only shaping reads the magnitude. */
VP_NOT_INLINE moments sum_second_place(const vp_lane_plans *plans, vf count, vc *shared) {
    return sum_combinations(plans, 1, count, false, shared);
}

/* In the lanes where `count` is not 0: rewrites row i of `passed`, and the moments. */
VP_INLINE moments wrap_each(const vp_lane_plans *plans, size_t i, vf count, moments r) {
    const vf_mask is_summed = vf_less(vf_splat(0), count);
    const vf share = vf_div(vf_splat(0.5F), count);
    vc shared[VP_MOST_SUMMED_STREAMS], *passed = plans->passed + vp_triangle(i);
    const moments sum = i == 1 && plans->spent == 0 ? sum_second_place(plans, count, shared)
                                                    : sum_any_place(plans, i, count, shared);
    /* From what r shares with each residual to what it shares with each source. */
    for (size_t j = 0; j < i; j++) {
        for (size_t k = 0; k < j; k++)
            shared[j] =
                vc_sub_conjugate_product(shared[j], shared[k], plans->passed[vp_triangle(j) + k]);
        passed[j] =
            vc_select(is_summed, vc_scale(shared[j], vf_div(share, plans->variance[j])), passed[j]);
    }
    return (moments){vf_select(is_summed, vf_mul(sum.square, share), r.square),
                     vf_select(is_summed, vf_mul(sum.magnitude, share), r.magnitude)};
}

/* Rewrites row i of `passed` for a normal I, and sets the moments of r. Returns whether any lane
 * passes anything on. */
VP_INLINE bool wrap_as_normal(const vp_lane_plans *plans, size_t i, vf_mask is_uniform,
                              moments *r) {
    const vf step = vf_div(plans->length[i], plans->levels[i]), cell = vf_mul(step, step);
    vc *passed = plans->passed + vp_triangle(i);
    /* For uniform symbols, any variance that is flat will do. */
    const vf spread =
        vf_select(is_uniform, vf_splat(1), vf_div(variance_of(plans, passed, i), cell));
    vf slope;
    const moments normal = wrap_normal(spread, &slope);
    *r = (moments){vf_mul(normal.square, cell), vf_mul(normal.magnitude, step)};
    for (size_t j = 0; j < i; j++)
        passed[j] = vc_scale(passed[j], slope);
    return vf_bits(vf_less(vf_splat(0), vf_abs(slope)));
}

/* Turns row i of `passed` from the feedback into what the modulo passes. Returns the variance that
 * r adds to the source, and sets its moments. */
VP_INLINE vf wrap(const vp_lane_plans *plans, size_t i, vf combinations, moments *r) {
    const vf zero = vf_splat(0);
    const vf_mask is_uniform = vf_less(plans->levels[i], vf_splat(1)),
                  are_few = vf_less(combinations, vf_splat(VP_FEW_COMBINATIONS + 1));
    const vf count = vf_select(is_uniform, zero,
                               vf_select(are_few, vf_mul(combinations, vf_splat(0.25F)), zero));
    const vf_mask is_summed = vf_less(zero, count);
    bool passes = false;
    if (!vf_all(is_summed))
        passes = wrap_as_normal(plans, i, is_uniform, r);
    if (i <= VP_MOST_SUMMED_STREAMS && vf_bits(is_summed)) {
        *r = wrap_each(plans, i, count, *r);
        passes = true;
    }
    plans->passes[i] = passes;
    const vf fresh = passes
                         ? vf_sub(r->square, variance_of(plans, plans->passed + vp_triangle(i), i))
                         : r->square;
    return vf_select(is_uniform, zero, vf_max(fresh, zero));
}

/* Rewrites the source of place i, and what it passes on, in the lanes where it is shaped. `blur`,
 * `energy` and `covariance` are vp_blur_of, vp_blurred_variance and vp_blurred_covariance of
 * shaping/energy.h, the last two times length^2. */
VP_INLINE void shape(const vp_lane_plans *plans, size_t i, moments r) {
    const vf_mask is_shaped = vp_is_shaped(plans, i);
    const vf zero = vf_splat(0), one = vf_splat(1), levels = plans->levels[i],
             bend = plans->bend[i], unit = vf_mul(plans->length[i], plans->length[i]),
             size =
                 vf_add_product(vf_sqrt(vf_mul(r.square, vf_splat(3))), r.magnitude, vf_splat(2)),
             blur = vf_select(vf_less(levels, one), zero,
                              vf_min(vf_div(vf_mul(size, levels), plans->length[i]),
                                     vf_splat((float)VP_MOST_BLUR)));
    const vf sharp = vf_sub(one, blur), factor = vf_add_product(plans->excess[i], bend, blur),
             energy = vf_mul(unit, vf_add_product(vf_splat(plans->shaped_variance), sharp, factor)),
             covariance = vf_mul(vf_mul(unit, blur),
                                 vf_mul(vf_splat(0.5F), vf_sub(vf_mul(bend, sharp), factor))),
             slope = vf_select(vf_less(vf_splat((float)VP_LEAST_BLUR), blur),
                               vf_div(covariance, r.square), zero);
    vc *passed = plans->passed + vp_triangle(i);
    for (size_t j = 0; j < i; j++)
        passed[j] = vc_scale(passed[j], vf_select(is_shaped, slope, one));
    plans->variance[i] = vf_select(
        is_shaped, vf_max(vf_sub(energy, variance_of(plans, passed, i)), zero), plans->variance[i]);
}

/* What place i multiplies the combinations by; see `levels_to_sum` of residual_law.c. */
VP_INLINE vf size_to_sum(const vp_lane_plans *plans, size_t i, vf size) {
    const vf zero = vf_splat(0),
             shaped = i ? zero : vf_select(vf_less(size, vf_splat(5)), size, zero);
    return vf_select(vp_is_shaped(plans, i), shaped, size);
}

/* `combinations` are those of the earlier symbols, or 0 if one of them is uniform. Returns them for
 * the next place. */
VP_INLINE vf find_source(const vp_lane_plans *plans, size_t i, vf combinations) {
    const vf size = vf_mul(plans->levels[i], plans->levels[i]),
             uniform = vf_mul(vf_mul(plans->length[i], plans->length[i]), vf_splat(1.0F / 12));
    vf variance =
        vf_select(vf_less(size, vf_splat(1)), uniform, vf_sub(uniform, vf_div(uniform, size)));
    gather_feedback(plans, i, plans->passed + vp_triangle(i));
    plans->passes[i] = true;
    moments r = {vf_splat(0), vf_splat(0)};
    if (i > 0 && !plans->is_linear)
        variance = vf_add(variance, wrap(plans, i, combinations, &r));
    plans->variance[i] = variance;
    if (plans->spent > 0)
        shape(plans, i, r);
    return vf_min(vf_mul(combinations, size_to_sum(plans, i, size)),
                  vf_splat(2 * VP_FEW_COMBINATIONS));
}

VP_INLINE void find_sources(const vp_lane_plans *plans, size_t count, size_t antennas) {
    vf combinations = vf_splat(1);
    (void)antennas;
    VP_FOR_STEPS(count, i, 0, count, combinations = find_source(plans, i, combinations));
}

void VP_KERNEL(vp_lanes_find_sources)(vp_lane_plans *given) {
    VP_FOR_SIZES(given->count, given->antennas, find_sources, given);
}
