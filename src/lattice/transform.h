/* A unimodular change of basis, B -> B T. Its integers are held in doubles, and are exact. */
#ifndef VP_LATTICE_TRANSFORM_H
#define VP_LATTICE_TRANSFORM_H

#include "base/pool.h"

typedef struct vp_transform {
    size_t count;
    double *columns;      /* of T, one after the other */
    double *inverse_rows; /* of T^-1 */
    bool overflow;        /* an entry left the exact integers, and the matrices are void */
} vp_transform;

void vp_transform_reserve(vp_transform *transform, size_t capacity, vp_pool *pool);
void vp_transform_reset(vp_transform *transform, size_t count);

/* Column k loses `multiple` times column l. */
void vp_transform_subtract(vp_transform *transform, size_t k, size_t l, double multiple);

/* Columns k - 1 and k change places. */
void vp_transform_swap(vp_transform *transform, size_t k);

/* T^-1 s: a vector's coordinates in the new basis. */
void vp_transform_to_new(const vp_transform *transform, const double *s, double *image);

/* T a for integers a, exactly. False if the result is too large for that. */
bool vp_transform_to_old(const vp_transform *transform, const double *a, double *image);

#endif
