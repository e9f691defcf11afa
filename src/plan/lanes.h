/* Plans in the making, in float32, with a different channel in each lane. For kernels only.
 *
 * With [alpha I, conj(H)] = L [., Q] in encoding order, and length_i = d_i / l_ii, a plan sends
 *
 *     x = rho sum over i of length_i w_i (row i of Q).
 *
 * Matrices are by place. A triangle below the diagonal is packed row after row. */
#ifndef VP_PLAN_LANES_H
#define VP_PLAN_LANES_H

#include "simd/complex.h"

typedef struct vp_lane_plans {
    size_t count, antennas;
    bool is_linear, is_scaled, is_regularised;

    /* Of the channel: */
    vf shrink;    /* 1 / scale */
    vf amplitude; /* sqrt(P) scale */

    /* The streams: */
    vf *weight;
    vf *levels; /* of the PAM; 0 for uniform symbols */

    /* With shaping over time: */
    float spent;           /* the bits that a shaped part gives up; 0 for a scheme without it */
    float unshaped_share;  /* as in scale/scaling.h */
    float shaped_variance; /* this and the next two are the law of shaping/energy.h */
    vf *excess, *bend;
    vf *shaped; /* 1 or 0 */

    /* With -wf, where H is the channel times these, and `root` is NULL otherwise: */
    vf *root;            /* of a stream's power in the dual uplink, over the streams' mean */
    const vf *taper;     /* by antenna, as in rate/prices.h; NULL without limits */
    const double *limit; /* by antenna: its share of the power */
    vf *antenna_energy;
    vf backoff; /* the factor by which `energy` was raised, for the hottest antenna to fit */

    /* The factor stage: */
    vf alpha;
    vc *rows;     /* count x antennas: conj(H), then the reflectors, then Q */
    vc *lower;    /* L below its diagonal */
    vf *diagonal; /* of L */
    vf *reflector_weight;
    vf *rest;      /* |h|^2 of the reflectors */
    vc *inverse;   /* count x count: L^-1 */
    vf *beam_norm; /* the squared norms of its columns */
    vf *given;     /* by place: the place that the stream had before ordering */

    /* The scale stage: */
    vf *length;
    vc *feedback; /* the triangle -conj(l_ij) / l_ii, from length_j w_j to length_i w_i */
    vf *variance; /* of the sources, times length^2, as in scale/residual_law.h */
    vc *passed;   /* the triangle from the sources to the residuals */
    bool *passes; /* by place: whether its row of that is not 0 in some lane */
    vc *beams;    /* the sources' shares of `rows`, where a later place passes anything on */
    vc *leaks;    /* one source's shares of `inverse` */
    vf energy;
    vf *gain, *sigma;
    vf *bias; /* the share of its own source that a receiver misses */
} vp_lane_plans;

VP_INLINE vf_mask vp_is_shaped(const vp_lane_plans *plans, size_t place) {
    return vf_less(vf_splat(0), plans->shaped[place]);
}

/* Where row i of a packed triangle starts: the rows before it have 0, 1, ..., i - 1 entries. */
VP_INLINE size_t vp_triangle(size_t i) {
    return i * (i - 1) / 2;
}

/* Calls function(arguments, count, antennas), with constants for the sizes of common radios. */
#define VP_FOR_SIZES(count, antennas, function, ...)                                               \
    (!VP_HAS_REGISTERS || (count) != (antennas) ? function(__VA_ARGS__, count, antennas)           \
     : (count) == 4                             ? function(__VA_ARGS__, 4, 4)                      \
     : (count) == 8                             ? function(__VA_ARGS__, 8, 8)                      \
                                                : function(__VA_ARGS__, count, antennas))

/* Runs a statement for each index. At 4 streams the loops within it are so short that they cost
 * more than their arithmetic, so there it becomes straight code. */
#define VP_FOR_STEPS(count, index, first, end, ...)                                                \
    do {                                                                                           \
        if (__builtin_constant_p(count) && (count) == 4) {                                         \
            VP_UNROLLED (index, first, end)                                                        \
                __VA_ARGS__;                                                                       \
        } else {                                                                                   \
            for (size_t index = (first); (index) < (end); (index)++)                               \
                __VA_ARGS__;                                                                       \
        }                                                                                          \
    } while (0)

#endif
