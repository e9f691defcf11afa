/* The mse order of factor/order.h. Here a reflection turns the chosen column of L^-1 onto the last
 * axis, so that projecting the others away from it just drops the last row. */
#include "factor/factor_kernel.h"

#include "base/numbers.h"

#include <math.h>

/* Below this, a squared magnitude is too near underflow to give a phase. */
#define NEGLIGIBLE 1e-36F

/* Among places 0 to last: the lightest stream, and of those the one with the least norm. Returns
 * how many places lie behind it. */
VP_INLINE vf choose_last(const vp_lane_plans *plans, size_t last, vf *least) {
    vf lightest = plans->weight[last], behind = vf_splat(0), chosen = behind;
    *least = plans->beam_norm[last];
    for (size_t i = last; i-- > 0;) {
        const vf weight = plans->weight[i], norm = plans->beam_norm[i];
        vf bar = vf_mul(*least, vf_splat(1 - VP_LANE_TIE));
        bar = vf_select(vf_less(weight, lightest), vf_splat(INFINITY), bar);
        bar = vf_select(vf_less(lightest, weight), vf_splat(0), bar);
        const vf_mask better = vf_less(norm, bar);
        behind = vf_add(behind, vf_splat(1));
        *least = vf_select(better, norm, *least);
        chosen = vf_select(better, behind, chosen);
        lightest = vf_min(lightest, weight);
    }
    return chosen;
}

/* In two rows, whose entries have `parts` vectors: the chosen entry goes to the place `last`, and
 * those behind it move down by one. The rows may be the same. */
VP_INLINE void move_to_last(vf *first, vf *second, size_t parts, size_t last, vf behind) {
    vf *const rows[2] = {first, second};
    vf carried[4];
    VP_UNROLLED (k, 0, 2 * parts)
        carried[k] = rows[k / parts][parts * last + k % parts];
    for (size_t i = last; i-- > 0; behind = vf_sub(behind, vf_splat(1))) {
        const vf_mask moves = vf_less(vf_splat(0), behind);
        vf held[4];
        VP_UNROLLED (k, 0, 2 * parts)
            held[k] = rows[k / parts][parts * i + k % parts];
        VP_UNROLLED (k, 0, 2 * parts) {
            rows[k / parts][parts * i + k % parts] = vf_select(moves, carried[k], held[k]);
            carried[k] = vf_select(moves, held[k], carried[k]);
        }
    }
    VP_UNROLLED (k, 0, 2 * parts)
        rows[k / parts][parts * last + k % parts] = carried[k];
}

/* Reflects one or two columns from `first` on, and sets the norms of what is left of them. */
VP_INLINE void reflect_columns(const vp_lane_plans *plans, size_t first, size_t columns,
                               size_t last, vf weight, size_t count) {
    const vc *axis = plans->inverse + last;
    vc *column = plans->inverse + first, shares[2], norms[2] = {vc_zero(), vc_zero()};
    if (columns == 2)
        vc_dot_twice(last + 1, column, column + 1, axis, count, shares);
    else
        shares[0] = vc_dot_by(last + 1, column, axis, count);
    VP_UNROLLED (c, 0, columns)
        shares[c] = vc_scale(shares[c], weight);
    for (size_t j = 0; j < last * count; j += count) {
        const vc entry = axis[j];
        VP_UNROLLED (c, 0, columns) {
            const vc reflected = vc_sub_product(column[j + c], shares[c], entry);
            column[j + c] = reflected;
            norms[c] = vc_add_squares(norms[c], reflected);
        }
    }
    VP_UNROLLED (c, 0, columns)
        plans->beam_norm[first + c] = vf_add(norms[c].re, norms[c].im);
}

/* Column `last`, x, has the squared norm `square`. It becomes the Householder vector v = x + |x|
 * (x_last / |x_last|) e_last, with weight = 2 / |v|^2. The other columns are reflected, and their
 * norms set without their last entries. */
VP_INLINE void project_away(const vp_lane_plans *plans, size_t last, vf square, size_t count) {
    vc *head = plans->inverse + last * (count + 1);
    const vf one = vf_splat(1), length = vf_sqrt(square), head_square = vc_squared_norm(1, head),
             head_length = vf_sqrt(head_square);
    *head = vc_select(vf_less(head_square, vf_splat(NEGLIGIBLE)), vc_real(length),
                      vc_scale(*head, vf_add(one, vf_div(length, head_length))));
    const vf weight = vf_div(one, vf_add_product(square, length, head_length));
    for (size_t i = 0; i + 1 < last; i += 2)
        reflect_columns(plans, i, 2, last, weight, count);
    if (last % 2)
        reflect_columns(plans, last - 1, 1, last, weight, count);
}

VP_INLINE void order(const vp_lane_plans *given, size_t count, size_t antennas) {
    const vp_lane_plans plans = *given;
    (void)antennas;
    for (size_t i = 0; i < count; i++) {
        plans.given[i] = vf_splat((float)i);
        plans.beam_norm[i] = vc_squared_norm_by(count - i, plans.inverse + i * (count + 1), count);
    }
    for (size_t last = count - 1; last > 0; last--) {
        vf least;
        const vf behind = choose_last(&plans, last, &least);
        move_to_last(plans.given, plans.weight, 1, last, behind);
        if (last == 1)
            break;
        for (size_t j = 0; j <= last; j += 2)
            move_to_last((vf *)(plans.inverse + j * count),
                         (vf *)(plans.inverse + vp_min_size(j + 1, last) * count), 2, last, behind);
        project_away(&plans, last, least, count);
    }
}

void VP_KERNEL(vp_lanes_order)(vp_lane_plans *plans) {
    VP_FOR_SIZES(plans->count, plans->antennas, order, plans);
}
