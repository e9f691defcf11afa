#include "scale/scale_kernel.h"

/* The duality of scale/scaling.c: p_i (1 - alpha^2 / l_ii^2) = root_i^2 + the sum over j > i of
 * alpha^2 |(L^-1)_ji|^2 p_j. The lengths are the roots of p, with the largest at 1. */
VP_NOT_INLINE void scale_by_duality(const vp_lane_plans *plans) {
    const size_t count = plans->count;
    const vf regulariser = vf_mul(plans->alpha, plans->alpha);
    vf *power = plans->length, largest = vf_splat(0);
    for (size_t i = count; i-- > 0;) {
        vf leaked = vf_splat(0);
        for (size_t j = i + 1; j < count; j++)
            leaked = vf_add_product(leaked, vc_squared_norm(1, plans->inverse + j * count + i),
                                    power[j]);
        power[i] =
            vf_mul(vf_add_product(vf_mul(plans->root[i], plans->root[i]), regulariser, leaked),
                   vf_div(vf_add(plans->rest[i], regulariser), plans->rest[i]));
        largest = vf_max(largest, power[i]);
    }
    for (size_t i = 0; i < count; i++) {
        plans->length[i] = vf_sqrt(vf_div(power[i], largest));
        vc *direction = plans->rows + i * plans->antennas;
        for (size_t n = 0; plans->taper && n < plans->antennas; n++)
            direction[n] = vc_scale(direction[n], plans->taper[n]);
    }
}

VP_INLINE void scale(vp_lane_plans *given, size_t count, size_t antennas) {
    const vp_lane_plans plans = *given;
    (void)antennas;
    if (plans.root)
        scale_by_duality(given);
    for (size_t i = 0; i < count; i++) {
        const vf reciprocal = plans.inverse[i * (count + 1)].re;
        if (!plans.is_scaled)
            plans.length[i] = reciprocal;
        else if (plans.is_linear)
            plans.length[i] =
                vf_mul(vf_sqrt(vf_div(plans.weight[i], plans.beam_norm[i])), reciprocal);
        else if (!plans.root)
            plans.length[i] = vf_sqrt(plans.weight[i]);
        if (plans.spent > 0)
            plans.length[i] = vf_select(vp_is_shaped(&plans, i), plans.length[i],
                                        vf_mul(plans.length[i], vf_splat(plans.unshaped_share)));
        const vf negative = vf_sub(vf_splat(0), reciprocal);
        for (size_t j = vp_triangle(i); j < vp_triangle(i + 1); j++)
            plans.feedback[j] =
                (vc){vf_mul(plans.lower[j].re, negative), vf_mul(plans.lower[j].im, reciprocal)};
    }
}

void VP_KERNEL(vp_lanes_scale)(vp_lane_plans *plans) {
    VP_FOR_SIZES(plans->count, plans->antennas, scale, plans);
}

/* From row j of a matrix by residual to that by source: it gains passed_ij times each later row i.
 * Returns the row, which is only copied to `shares` if a later place passes anything on. */
VP_INLINE const vc *follow_source(const vp_lane_plans *plans, size_t j, const vc *matrix,
                                  size_t columns, vc *shares, size_t count) {
    const vc *row = matrix + j * columns;
    for (size_t i = j + 1; i < count; i++) {
        if (!plans->passes[i])
            continue;
        const vc passed = plans->passed[vp_triangle(i) + j];
        for (size_t n = 0; n < columns; n++)
            shares[n] = vc_add_product(row[n], passed, matrix[i * columns + n]);
        row = shares;
    }
    return row;
}

/* E = 2 sum over j of var(z_j) |b_j + sum over i > j of passed_ij b_i|^2, for the sources z of
 * scale/residual_law.h and the directions b (`rows`, count x antennas). The 2 counts Re and Im. */
VP_INLINE vf find_energy(const vp_lane_plans *plans, size_t count, size_t antennas) {
    vf energy = vf_splat(0);
    for (size_t j = 0; j < count; j++) {
        const vc *beam =
            follow_source(plans, j, plans->rows, antennas, plans->beams + j * antennas, count);
        energy = vf_add_product(energy, plans->variance[j], vc_squared_norm(antennas, beam));
    }
    return vf_add(energy, energy);
}

/* find_energy under antenna limits: the larger of E and the largest E_n / limit_n, where E_n is
 * antenna n's part of E. Dividing the signal by its root keeps every antenna within its limit. */
VP_NOT_INLINE vf back_off(vp_lane_plans *plans) {
    const size_t antennas = plans->antennas;
    vf *energies = plans->antenna_energy, total = vf_splat(0), covering = total;
    for (size_t n = 0; n < antennas; n++)
        energies[n] = vf_splat(0);
    for (size_t j = 0; j < plans->count; j++) {
        const vc *beam = follow_source(plans, j, plans->rows, antennas, plans->beams, plans->count);
        for (size_t n = 0; n < antennas; n++)
            energies[n] =
                vf_add_product(energies[n], plans->variance[j], vc_squared_norm(1, beam + n));
    }
    for (size_t n = 0; n < antennas; n++) {
        total = vf_add(total, energies[n]);
        if (plans->limit[n] > 0)
            covering = vf_max(covering, vf_div(energies[n], vf_splat((float)plans->limit[n])));
    }
    covering = vf_max(covering, total);
    plans->backoff = vf_div(covering, total);
    return vf_add(covering, covering);
}

/* For each receiver i, of the sum over j of (L^-1)_ji length_j w_j: leaves its variance in `sigma`,
 * and the factor on the receiver's own source in `bias`. */
VP_INLINE void find_leaks(const vp_lane_plans *plans, size_t count) {
    for (size_t i = 0; i < count; i++)
        plans->sigma[i] = vf_splat(0);
    for (size_t j = 0; j < count; j++) {
        const vc *leaks = follow_source(plans, j, plans->inverse, count, plans->leaks, count);
        const vf variance = plans->variance[j];
        /* A row of L^-1 itself ends at the diagonal. */
        for (size_t i = 0; i < (leaks == plans->leaks ? count : j + 1); i++)
            plans->sigma[i] =
                vf_add_product(plans->sigma[i], variance, vc_squared_norm(1, leaks + i));
        plans->bias[j] = leaks[j].re;
    }
}

/* Sets E, and each receiver's gain and the deviation of one part of its error.
 *
 *     d_i = length_i l_ii,    gain_i = sqrt(E / P) / d_i,
 *     sigma_i^2 = gain_i^2 / 2 + var(leak_i).
 *
 * With -mmse, leak_i is -alpha^2 / d_i times the sum over j of (L^-1)_ji length_j w_j; else it
 * is 0. With -wf the gain also has the factor root_i, by which the stream's row was scaled. */
VP_INLINE void measure(vp_lane_plans *given, size_t count, size_t antennas) {
    const vp_lane_plans plans = *given;
    const vf half = vf_splat(0.5F);
    VP_KERNEL(vp_lanes_find_sources)(given);
    const vf energy = given->energy =
        plans.taper ? back_off(given) : find_energy(&plans, count, antennas);
    if (plans.is_regularised)
        find_leaks(&plans, count);
    const vf inverse_rho = vf_div(vf_sqrt(energy), plans.amplitude),
             regulariser = vf_mul(plans.alpha, plans.alpha);
    for (size_t i = 0; i < count; i++) {
        const vf inverse_d = vf_div(plans.inverse[i * (count + 1)].re, plans.length[i]),
                 leak = vf_mul(regulariser, inverse_d);
        const vf gain =
            vf_mul(inverse_rho, plans.root ? vf_mul(inverse_d, plans.root[i]) : inverse_d);
        vf variance = vf_mul(vf_mul(gain, gain), half), bias = vf_splat(0);
        if (plans.is_regularised) {
            variance = vf_add_product(variance, vf_mul(leak, plans.sigma[i]), leak);
            bias = vf_mul(vf_mul(leak, plans.length[i]), plans.bias[i]);
        }
        plans.bias[i] = bias;
        plans.gain[i] = gain;
        plans.sigma[i] = vf_sqrt(variance);
    }
}

void VP_KERNEL(vp_lanes_measure)(vp_lane_plans *plans) {
    VP_FOR_SIZES(plans->count, plans->antennas, measure, plans);
}
