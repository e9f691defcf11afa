/* A triangular basis R in the form that the searches read.
 *
 * With R (s + a) = diag(r_ii) w, the residuals w follow from the last layer down:
 *
 *     w_i = s_i + a_i - sum over j > i of feedback_ij w_j,     distance = sum of (r_ii w_i)^2.
 *
 * The residuals of a good point stay near 1 even where a reaches the thousands, so this form loses
 * no digits where R (s + a) would. */
#ifndef VP_LATTICE_LAYERS_H
#define VP_LATTICE_LAYERS_H

#include "base/pool.h"
#include "linalg/dense.h"

typedef struct vp_layers {
    size_t count;
    double *feedback; /* count x count; only the part above the diagonal is used */
    double *length;   /* r_ii */

    /* For the float32 searches, if the margin is above 0: the feedback, with the squared lengths on
     * its diagonal. Those and the margin are in units of `rough_unit`. */
    float *rough, rough_margin;
    double rough_unit;
} vp_layers;

void vp_layers_reserve(vp_layers *layers, size_t capacity, vp_pool *pool);

/* From the columns of R, which are the rows of `triangle`, `pitch` entries apart. */
void vp_layers_set(vp_layers *layers, size_t count, const double *triangle, size_t pitch);

/* w_i - a_i, once the residuals above layer i are known. */
static inline double vp_layers_centre(const vp_layers *layers, size_t i, const double *s,
                                      const double *residual) {
    const double *row = layers->feedback + i * layers->count;
    return s[i] - vp_dot(layers->count - i - 1, row + i + 1, residual + i + 1);
}

/* The residuals of the point a; returns its squared distance. */
double vp_layers_residuals(const vp_layers *layers, const double *s, const double *a,
                           double *residual);

#endif
