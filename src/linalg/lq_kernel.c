#include "linalg/lq_kernel.h"

/* Below this, a squared magnitude is too near underflow to give a phase. */
#define NEGLIGIBLE 1e-36F

/* Turns the rest of row i into the vector that reflects it onto -phase(a_ii) times its length. */
VP_INLINE void make_reflector(const vp_lanes_lq *lq, size_t i, vc *v) {
    const vf one = vf_splat(1);
    const vf length = vf_sqrt(vc_squared_norm(lq->columns - i, v));
    const vf squared_head = vc_squared_norm(1, v), head = vf_sqrt(squared_head);
    const vc direction = vc_select(vf_less(squared_head, vf_splat(NEGLIGIBLE)), vc_real(one),
                                   vc_scale(v[0], vf_div(one, head)));
    v[0] = vc_scale(direction, vf_add(head, length));
    lq->diagonal[i] = length;
    lq->weight[i] = vf_div(one, vf_mul(length, vf_add(head, length)));
    lq->phase[i] = vc_scale(vc_conjugate(direction), vf_splat(-1));
}

void VP_KERNEL(vp_lanes_factor)(const vp_lanes_lq *lq) {
    for (size_t i = 0; i < lq->rows; i++) {
        vc *v = lq->a + i * lq->pitch + i;
        make_reflector(lq, i, v);
        for (size_t j = i + 1; j < lq->rows; j++) {
            vc *row = lq->a + j * lq->pitch + i;
            vc_deflate(lq->columns - i, row, v, lq->weight[i]);
            row[0] = vc_mul(row[0], lq->phase[i]);
        }
    }
}

void VP_KERNEL(vp_lanes_conjugate_q)(const vp_lanes_lq *lq, float factor, vc *q) {
    /* Row i of Q is conj(phase_i) e_i, sent back through reflections i, ..., 0. */
    for (size_t i = lq->rows; i-- > 0;) {
        const vc *v = lq->a + i * lq->pitch + i;
        for (size_t c = 0; c < lq->pitch; c++)
            q[i * lq->pitch + c] = vc_zero();
        q[i * lq->pitch + i] = vc_conjugate(lq->phase[i]);
        for (size_t j = i; j < lq->rows; j++)
            vc_deflate(lq->columns - i, q + j * lq->pitch + i, v, lq->weight[i]);
    }
    for (size_t i = 0; i < lq->rows * lq->pitch; i++)
        q[i] = (vc){vf_mul(q[i].re, vf_splat(factor)), vf_mul(q[i].im, vf_splat(-factor))};
}

void VP_KERNEL(vp_lanes_inverse_columns)(const vp_lanes_lq *lq, vc *columns) {
    const size_t n = lq->rows;
    for (size_t i = 0; i < n; i++) {
        const vf reciprocal = vf_div(vf_splat(1), lq->diagonal[i]);
        for (size_t j = 0; j < n; j++) {
            vc *column = columns + j * n;
            vc rest = vc_real(vf_splat(i == j ? 1.0F : 0.0F));
            for (size_t k = j; k < i; k++)
                rest = vc_sub_product(rest, lq->a[i * lq->pitch + k], column[k]);
            column[i] = vc_scale(rest, reciprocal);
        }
    }
}
