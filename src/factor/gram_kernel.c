/* Inverting and ordering are one operation, the sweep of regression analysis. For a pivot p,
 *
 *     a_ij -= a_ip conj(a_jp) / a_pp.
 *
 * Done for every p, with a_ip / a_pp and -1 / a_pp put in the pivot's place, it turns G into -G^-1.
 * Done once more, it gives -G^-1 of the channel without stream p. */
#include "factor/gram_kernel.h"

#include "factor/factor_kernel.h"

#include <float.h>
#include <math.h>

/* Beyond this doubt, G may have been rounded to a singular matrix. */
#define MOST_DOUBT 0.05F

void VP_KERNEL(vp_lanes_reserve_gram)(vp_lane_gram *gram, size_t count, size_t antennas,
                                      vp_pool *pool) {
    gram->rows = VP_TAKE(pool, count * antennas + VF_LANES, vc);
    gram->matrix = VP_TAKE(pool, vp_triangle(count + 1), vc);
    gram->inverse = VP_TAKE(pool, vp_triangle(count + 1), vc);
    gram->spare = VP_TAKE(pool, vp_triangle(count + 1), vc);
    gram->pivots = VP_TAKE(pool, count, vc);
    gram->best_so_far = VP_TAKE(pool, count, vf);
    gram->is_earlier = VP_TAKE(pool, count, vf_mask);
    gram->given = VP_TAKE(pool, count, vf);
}

VP_INLINE size_t at(size_t i, size_t j) {
    return vp_triangle(i + 1) + j;
}

/* Row i of G. Two entries at a time share the loads of the row. */
VP_INLINE void multiply_row(const vp_lane_gram *gram, vf alpha, size_t i, size_t antennas) {
    const vc *row = gram->rows + i * antennas;
    vc *products = gram->matrix + at(i, 0);
    for (size_t j = 0; j + 1 < i; j += 2) {
        const vc *other = gram->rows + j * antennas;
        vc above[2];
        vc_dot_twice(antennas, other, other + antennas, row, 1, above);
        products[j] = vc_conjugate(above[0]);
        products[j + 1] = vc_conjugate(above[1]);
    }
    if (i % 2)
        products[i - 1] = vc_dot(antennas, row, row - antennas);
    products[i] = vc_real(vf_add_product(vc_squared_norm(antennas, row), alpha, alpha));
}

/* A sweep's pivot is the last place, and becomes the first, so that all sweeps are the same code.
 */
typedef struct pivot {
    const vc *row;
    vf reciprocal; /* of its diagonal entry */
} pivot;

VP_INLINE pivot pivot_in(const vc *row, size_t count) {
    return (pivot){row, vf_div(vf_splat(1), row[count - 1].re)};
}

/* a_ip / a_pp and -1 / a_pp */
VP_INLINE vc share_of(pivot by, size_t i) {
    return vc_conjugate(vc_scale(by.row[i], by.reciprocal));
}

VP_INLINE vc corner_of(pivot by) {
    return vc_real(vf_sub(vf_splat(0), by.reciprocal));
}

/* From row i of a matrix to the row that it becomes, which is one longer. */
VP_INLINE void sweep_row(const vc *matrix, size_t i, pivot by, vc *swept) {
    const vc share = swept[0] = share_of(by, i), *row = matrix + at(i, 0);
    for (size_t j = 0; j <= i; j++)
        swept[j + 1] = vc_sub_product(row[j], share, vc_held(by.row[j]));
}

VP_INLINE void sweep(const vc *from, vc *to, size_t count) {
    const pivot by = pivot_in(from + at(count - 1, 0), count);
    to[0] = corner_of(by);
    for (size_t i = 0; i + 1 < count; i++)
        sweep_row(from, i, by, to + at(i + 1, 0));
}

VP_INLINE void sweep_row_twice(const vc *matrix, size_t i, pivot first, pivot second, vc *swept) {
    const vc shares[2] = {share_of(first, i), share_of(second, i + 1)}, *row = matrix + at(i, 0);
    swept[0] = shares[1];
    swept[1] = vc_sub_product(shares[0], shares[1], second.row[0]);
    for (size_t j = 0; j <= i; j++) {
        const vc once = vc_sub_product(row[j], shares[0], vc_held(first.row[j]));
        swept[j + 2] = vc_sub_product(once, shares[1], vc_held(second.row[j + 1]));
    }
}

/* Two sweeps with the stores of one, which are what a sweep waits for. */
VP_INLINE void sweep_twice(const vc *from, vc *to, vc *second_row, size_t count) {
    const pivot first = pivot_in(from + at(count - 1, 0), count);
    sweep_row(from, count - 2, first, second_row);
    const pivot second = pivot_in(second_row, count);
    to[0] = corner_of(second);
    to[1] = share_of(second, 0);
    to[2] = vc_sub_product(corner_of(first), to[1], second_row[0]);
    VP_FOR_STEPS(count, i, 0, count - 2,
                 sweep_row_twice(from, i, first, second, to + at(i + 2, 0)));
}

/* The passes go back and forth between two arrays, and end in `inverse`. */
VP_INLINE void invert(const vp_lane_gram *gram, size_t count) {
    const size_t passes = (count + 1) / 2;
    const vc *from = gram->matrix;
    VP_NOT_UNROLLED (pass, 0, passes) {
        vc *to = (passes - pass) % 2 ? gram->inverse : gram->spare;
        if (pass == 0 && count % 2)
            sweep(from, to, count);
        else
            sweep_twice(from, to, gram->pivots, count);
        from = to;
    }
}

/* The share by which the ratio of two diagonal entries may be off, now or after more sweeps. With
 * the variance inflation factors f_i = G_ii (G^-1)_ii, that is
 *
 *     (1.25 sum of f_i + sqrt(N) max of f_i) epsilon,
 *
 * and the width of a tie. It is an estimate, fitted to the errors against double precision for 2 to
 * 32 streams on up to 1024 antennas: Rayleigh, line of sight, nearly collinear, and of unequal
 * gains. None of those reached 0.9 of it. Hundreds of entries of one magnitude round alike, and can
 * exceed it; but they mislead the order of vp_lanes_order as much. */
VP_INLINE vf find_doubt(const vp_lane_gram *gram, size_t count, size_t antennas) {
    vf sum = vf_splat(0), largest = sum;
    for (size_t i = 0; i < count; i++) {
        const vf inflation = vf_abs(vf_mul(gram->matrix[at(i, i)].re, gram->inverse[at(i, i)].re));
        sum = vf_add(sum, inflation);
        largest = vf_max(largest, inflation);
    }
    const vf roundings =
        vf_add_product(vf_mul(sum, vf_splat(1.25F)), largest, vf_splat(sqrtf((float)antennas)));
    return vf_add_product(vf_splat(VP_LANE_TIE), roundings, vf_splat(FLT_EPSILON));
}

/* Among places 0 to last: the lightest stream, and of those the one with the least (G^-1)_ii, which
 * is the largest a_ii of -G^-1. Sets `is_earlier`, and returns 1 / a_pp. `lead` is the least ratio
 * so far of a runner-up's entry to the chosen one's. */
VP_INLINE vf choose_last(const vp_lane_gram *gram, const vf *weight, size_t last, vf *lead) {
    const vf never = vf_splat(-INFINITY);
    vf lightest = weight[last], best = never, second = never;
    for (size_t i = 0; i < last; i++)
        lightest = vf_min(lightest, weight[i]);
    for (size_t i = 0; i <= last; i++) {
        const vf entry = vf_select(vf_less(lightest, weight[i]), never, gram->inverse[at(i, i)].re);
        second = vf_max(second, vf_min(best, entry));
        gram->best_so_far[i] = best = vf_max(best, entry);
    }
    for (size_t i = 0; i <= last; i++)
        gram->is_earlier[i] = vf_less(gram->best_so_far[i], best);
    const vf reciprocal = vf_div(vf_splat(1), best);
    *lead = vf_min(*lead, vf_mul(second, reciprocal));
    return reciprocal;
}

/* Those behind the chosen value move down by one. */
VP_INLINE void move_to_last(const vf_mask *is_earlier, vf *values, size_t last) {
    vf carried = values[last];
    for (size_t i = last; i-- > 0;) {
        const vf held = values[i];
        values[i] = vf_select(is_earlier[i], held, carried);
        carried = vf_select(is_earlier[i], carried, held);
    }
    values[last] = carried;
}

/* Each lane's a_ip, where i counts the places without p. The triangle has it down column i if i is
 * earlier than p, and else along row i + 1. */
VP_INLINE vc pivot_entry(const vp_lane_gram *gram, size_t i, size_t last) {
    const vf_mask *is_earlier = gram->is_earlier;
    const vc *down = gram->inverse + at(last, i), *along = gram->inverse + at(i + 1, 0);
    vc in_column = *down, in_row = along[i];
    for (size_t r = last; r > i + 1; r--) {
        down -= r;
        in_column = vc_select(is_earlier[r - 1], in_column, *down);
    }
    for (size_t j = i; j-- > 0;)
        in_row = vc_select(is_earlier[j], in_row, along[j]);
    return vc_select(is_earlier[i], vc_conjugate(in_column), in_row);
}

/* Row i of the sweep that removes the chosen stream, with its row and column closed up. The earlier
 * rows have left their a_jp in `pivots`. */
VP_INLINE void update_row(const vp_lane_gram *gram, vf reciprocal, size_t i, size_t last) {
    const vf_mask *is_earlier = gram->is_earlier, stays = is_earlier[i];
    vc *row = gram->inverse + at(i, 0), *next = row + i + 1, *column = gram->pivots;
    column[i] = pivot_entry(gram, i, last);
    const vc share = vc_scale(column[i], reciprocal);
    for (size_t j = 0; j <= i; j++) {
        const vc moved = vc_select(is_earlier[j], next[j], next[j + 1]);
        row[j] =
            vc_sub_conjugate_product(vc_select(stays, row[j], moved), share, vc_held(column[j]));
    }
}

VP_INLINE void place_last(const vp_lane_gram *gram, vf *weight, size_t last, vf *lead,
                          size_t count) {
    const vf reciprocal = choose_last(gram, weight, last, lead);
    move_to_last(gram->is_earlier, gram->given, last);
    move_to_last(gram->is_earlier, weight, last);
    if (last > 1)
        VP_FOR_STEPS(count, i, 0, last, update_row(gram, reciprocal, i, last));
}

VP_INLINE void order(vp_lane_gram *state, const vp_lane_plans *plans, bool is_sibling, size_t count,
                     size_t antennas) {
    const vp_lane_gram gram = *state;
    vf *weight = plans->weight, lead = vf_splat(INFINITY);
    if (is_sibling)
        multiply_row(&gram, plans->alpha, count - 1, antennas);
    else
        VP_FOR_STEPS(count, i, 0, count, multiply_row(&gram, plans->alpha, i, antennas));
    invert(&gram, count);
    const vf doubt = find_doubt(&gram, count, antennas);
    for (size_t i = 0; i < count; i++)
        gram.given[i] = vf_splat((float)i);
    VP_FOR_STEPS(count, placed, 1, count, place_last(&gram, weight, count - placed, &lead, count));
    state->is_sure = vf_less(doubt, vf_min(vf_splat(MOST_DOUBT), vf_sub(lead, vf_splat(1))));
}

void VP_KERNEL(vp_lanes_order_by_gram)(vp_lane_gram *gram, const vp_lane_plans *plans,
                                       const float *const *rows, bool is_sibling) {
    const size_t known = is_sibling ? plans->count - 1 : 0;
    vc *added = gram->rows + known * plans->antennas;
    VP_KERNEL(vp_lanes_gather)(plans, rows + known * VF_LANES, plans->count - known, added);
    VP_FOR_SIZES(plans->count, plans->antennas, order, gram, plans, is_sibling);
}
