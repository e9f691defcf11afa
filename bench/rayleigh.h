/* The benchmarks' inputs. */
#ifndef VPKIT_BENCH_RAYLEIGH_H
#define VPKIT_BENCH_RAYLEIGH_H

#include "timing.h"

/* `count` complex numbers: uniform for VP_DRAW_SYMBOLS, and else CN(0, 1). The caller frees them.
 */
void *random_values(vp_precision precision, vp_purpose purpose, size_t count);

vp_options square_options(size_t users, const char *scheme, vp_precision precision);

/* The real basis of H^+ D for a square channel: 2 K x 2 K, row-major, in the interleaved layout of
 * the order mse. D is that of -d if `scaled`, and else the identity. `users` gets the user of each
 * pair of columns. */
void lattice_of(size_t size, const double *channel, bool scaled, double *basis, int *users);

#endif
