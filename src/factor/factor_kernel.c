/* Householder's LQ decomposition of [alpha I, rows]. With the regulariser in front, reflection i
 * has the real pivot alpha and otherwise only the rest h of row i: it is
 *
 *     v = (alpha + l_ii, h),    l_ii^2 = alpha^2 + |h|^2,    2 / |v|^2 = 1 / (l_ii (alpha + l_ii)).
 *
 * For alpha = 0, L is that of modified Gram-Schmidt, and Q still has Householder's accuracy (Bjorck
 * and Paige, 1992). */
#include "factor/factor_kernel.h"

#include "base/numbers.h"

/* Rows below 1e-9 of the largest entry are left to double precision, as their powers underflow. */
#define LEAST_ROW_POWER 1e-18F

VP_INLINE void gather(const vp_lane_plans *plans, const float *const *rows, vf *to, size_t count,
                      size_t antennas) {
    const vf factors[2] = {plans->shrink, vf_sub(vf_splat(0), plans->shrink)};
    const size_t width = 2 * antennas;
    for (size_t place = 0; place < count; place++, rows += VF_LANES, to += width) {
        for (size_t at = 0; at < width; at += VF_LANES) {
            const size_t left = vp_min_size(VF_LANES, width - at);
            vf tile[VF_LANES];
            VP_UNROLLED (lane, 0, VF_LANES)
                tile[lane] = width % VF_LANES ? vf_load_first(rows[lane] + at, left)
                                              : vf_load(rows[lane] + at);
            vf_transpose(tile);
            /* What is written past the row is overwritten by the next, or lands in the padding. */
            VP_UNROLLED (i, 0, VF_LANES)
                to[at + i] = vf_mul(tile[i], factors[i % 2]);
        }
    }
}

/* One reflection, and the h of the one that follows it. */
typedef struct reflection {
    const vc *h, *next;
    vf weight;
} reflection;

/* Reflects one or two rows, and turns their products with h into those with the next h. Done in one
 * pass, the stores of the former hide behind the arithmetic of the latter. */
VP_INLINE void reflect_rows(vc *rows, size_t count, reflection by, size_t antennas, vc *products) {
    vc shares[2], sums[2];
    VP_UNROLLED (r, 0, count) {
        shares[r] = vc_scale(products[r], by.weight);
        sums[r] = vc_zero();
    }
    for (size_t n = 0; n < antennas; n++) {
        const vc h = vc_held(by.h[n]), next = vc_held(by.next[n]);
        VP_UNROLLED (r, 0, count) {
            const vc entry = vc_sub_product(rows[r * antennas + n], shares[r], h);
            rows[r * antennas + n] = entry;
            sums[r] = vc_add_conjugate_product(sums[r], entry, next);
        }
    }
    VP_UNROLLED (r, 0, count)
        products[r] = sums[r];
}

/* The same for rows first to end - 1. */
VP_INLINE void reflect(vc *rows, size_t first, size_t end, reflection by, size_t antennas,
                       vc *products) {
    size_t j = first;
    for (; j + 1 < end; j += 2)
        reflect_rows(rows + j * antennas, 2, by, antennas, products + j);
    if (j < end)
        reflect_rows(rows + j * antennas, 1, by, antennas, products + j);
}

/* Reflects the row that becomes the next h, and returns its squared norm. */
VP_INLINE vf reflect_and_measure(vc *row, vc share, const vc *h, size_t antennas) {
    vc sum = vc_zero();
    for (size_t n = 0; n < antennas; n++) {
        const vc entry = vc_sub_product(row[n], share, h[n]);
        row[n] = entry;
        sum = vc_add_squares(sum, entry);
    }
    return vf_add(sum.re, sum.im);
}

/* Row i of L^-1 is minus the sum over k < i of l_ik times row k, over l_ii. Two entries at a time
 * share the loads of l_ik. The zeros above the diagonal are written too. */
VP_INLINE void invert_row(const vp_lane_plans *plans, size_t i, size_t count) {
    vc *inverse = plans->inverse;
    const vc *l = plans->lower + vp_triangle(i);
    vc *row = inverse + i * count;
    const vf factor = vf_sub(vf_splat(0), row[i].re);
    for (size_t j = 0; j < i; j++)
        inverse[j * count + i] = vc_zero();
    for (size_t j = 0; j + 1 < i; j += 2) {
        vc_sum left = {vc_zero(), vc_zero()}, right = left;
        for (size_t k = j; k < i; k++) {
            left = vc_sum_add(left, inverse[k * count + j], l[k]);
            right = vc_sum_add(right, inverse[k * count + j + 1], l[k]);
        }
        row[j] = vc_scale(vc_sum_plain_total(left), factor);
        row[j + 1] = vc_scale(vc_sum_plain_total(right), factor);
    }
    if (i % 2)
        row[i - 1] = vc_scale(l[i - 1], vf_mul(inverse[(i - 1) * (count + 1)].re, factor));
}

/* Column i of L, given |h|^2 of row i and the products of the later rows with that h. Returns |h|^2
 * of the next row. */
VP_INLINE vf eliminate(const vp_lane_plans *plans, size_t i, vf rest, vc *products, size_t count,
                       size_t antennas) {
    const vf one = vf_splat(1), alpha = plans->alpha;
    vc *h = plans->rows + i * antennas, *next = h + antennas;
    const vf square = vf_add_product(rest, alpha, alpha), diagonal = vf_sqrt(square),
             reciprocal = vf_div(one, diagonal),
             weight = vf_div(one, vf_add_product(square, alpha, diagonal));
    plans->diagonal[i] = diagonal;
    plans->reflector_weight[i] = weight;
    plans->rest[i] = rest;
    plans->inverse[i * count + i] = vc_real(reciprocal);
    if (i + 1 == count)
        return vf_splat(0);
    for (size_t j = i + 1; j < count; j++)
        plans->lower[vp_triangle(j) + i] = vc_scale(products[j], reciprocal);
    rest = reflect_and_measure(next, vc_scale(products[i + 1], weight), h, antennas);
    reflect(plans->rows, i + 2, count, (reflection){h, next, weight}, antennas, products);
    return rest;
}

VP_INLINE void decompose(const vp_lane_plans *given, size_t count, size_t antennas) {
    /* Vector stores may alias anything, so only a local copy stays in registers. */
    const vp_lane_plans plans = *given;
    vc *products = plans.beams;
    vf rest = vc_squared_norm(antennas, plans.rows);
    for (size_t j = 1; j + 1 < count; j += 2)
        vc_dot_twice(antennas, plans.rows + j * antennas, plans.rows + (j + 1) * antennas,
                     plans.rows, 1, products + j);
    if (count % 2 == 0)
        products[count - 1] = vc_dot(antennas, plans.rows + (count - 1) * antennas, plans.rows);
    VP_FOR_STEPS(count, i, 0, count, rest = eliminate(&plans, i, rest, products, count, antennas));
    VP_FOR_STEPS(count, i, 1, count, invert_row(&plans, i, count));
}

void VP_KERNEL(vp_lanes_gather)(const vp_lane_plans *plans, const float *const *rows, size_t count,
                                vc *gathered) {
    VP_FOR_SIZES(count, plans->antennas, gather, plans, rows, (vf *)gathered);
}

void VP_KERNEL(vp_lanes_decompose)(vp_lane_plans *plans) {
    VP_FOR_SIZES(plans->count, plans->antennas, decompose, plans);
}

/* Row i of Q is h / l_ii, sent back through the reflections before it. */
VP_INLINE void form_row_of_q(const vp_lane_plans *plans, size_t i, size_t count, size_t antennas) {
    vc *rows = plans->rows, *products = plans->beams;
    vc *h = rows + i * antennas;
    const vf weight = plans->reflector_weight[i], reciprocal = plans->inverse[i * (count + 1)].re;
    if (i > 0) {
        products[i] = vc_scale(vc_dot(antennas, h, h - antennas), reciprocal);
        reflect(rows, i + 1, count, (reflection){h, h - antennas, weight}, antennas, products);
    } else {
        for (size_t j = 1; j < count; j++)
            vc_sub_scaled(antennas, rows + j * antennas, vc_scale(products[j], weight), h);
    }
    for (size_t n = 0; n < antennas; n++)
        h[n] = vc_scale(h[n], reciprocal);
}

/* Sets the beam's norm, and returns the lanes in which row i is sound. Its distance from the span
 * of the others is 1 / |column i of L^-1|. */
VP_INLINE unsigned judge_row(const vp_lane_plans *plans, size_t i, float tolerance, size_t count) {
    const vf earlier = vc_squared_norm(i, plans->lower + vp_triangle(i)),
             length = vf_add_product(earlier, plans->diagonal[i], plans->diagonal[i]),
             power = vf_add(earlier, plans->rest[i]);
    plans->beam_norm[i] = vc_squared_norm_by(count - i, plans->inverse + i * (count + 1), count);
    return vf_bits(vf_less(vf_mul(length, plans->beam_norm[i]),
                           vf_splat(1 / (tolerance * tolerance)))) &
           vf_bits(vf_less(vf_splat(LEAST_ROW_POWER), power));
}

VP_INLINE unsigned finish(const vp_lane_plans *given, float tolerance, size_t count,
                          size_t antennas) {
    const vp_lane_plans plans = *given;
    unsigned sound = ~0U;
    VP_FOR_STEPS(count, i, 0, count, sound &= judge_row(&plans, i, tolerance, count));
    VP_FOR_STEPS(count, done, 0, count, form_row_of_q(&plans, count - 1 - done, count, antennas));
    return sound;
}

unsigned VP_KERNEL(vp_lanes_finish_factors)(vp_lane_plans *plans, float tolerance) {
    return VP_FOR_SIZES(plans->count, plans->antennas, finish, plans, tolerance);
}
