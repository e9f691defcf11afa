/* The complex LQ decomposition in float32, with a different matrix in each lane. */
#ifndef VP_LINALG_LQ_KERNEL_H
#define VP_LINALG_LQ_KERNEL_H

#include "simd/complex.h"

typedef struct vp_lanes_lq {
    size_t rows, columns;
    size_t pitch; /* entries from one row to the next */
    vc *a;        /* in: A, with entries near 1; out: L below the diagonal, reflectors from it on */
    vf *diagonal; /* out: of L, real and positive */
    vf *weight;   /* out: 2 / |reflector|^2 */
    vc *phase;    /* out: what turns each reflection's result onto the positive axis */
} vp_lanes_lq;

/* Lanes with dependent rows end with a tiny or NaN diagonal entry, and disturb no other lane. */
void VP_KERNEL(vp_lanes_factor)(const vp_lanes_lq *lq);

/* After the factorisation: factor * conj(Q), with the pitch of A. */
void VP_KERNEL(vp_lanes_conjugate_q)(const vp_lanes_lq *lq, float factor, vc *q);

/* After the factorisation: the columns of L^-1, as the rows of a rows x rows matrix. */
void VP_KERNEL(vp_lanes_inverse_columns)(const vp_lanes_lq *lq, vc *columns);

#endif
