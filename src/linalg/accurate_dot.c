#include "linalg/dense.h"

#include <math.h>

/* The rounding error of each product and each sum is itself a double, and is summed apart. */
double vp_accurate_dot(size_t count, double start, const double *a, size_t stride,
                       const double *b) {
    double sum = start, lost = 0;
    for (size_t i = 0; i < count; i++) {
        if (b[i] == 0)
            continue;
        const double product = a[i * stride] * b[i];
        const double next = sum + product;
        const double taken = next - sum;
        lost += fma(a[i * stride], b[i], -product) + (sum - (next - taken)) + (product - taken);
        sum = next;
    }
    return sum + lost;
}
