/* Bases for the lattice tests, and judges that use no code of the library. */
#ifndef TESTS_LATTICE_SUPPORT_H
#define TESTS_LATTICE_SUPPORT_H

#include "support.h"

enum { WIDEST = 24 };

/* Row-major with the vectors in the columns, as the library takes it. */
typedef struct basis {
    size_t rows, columns;
    bool is_complex;
    double b[2 * WIDEST * WIDEST];
} basis;

static inline size_t parts_of(const basis *lattice) {
    return lattice->is_complex ? 2 : 1;
}

double complex entry_of(const basis *lattice, size_t row, size_t column);

basis random_basis(size_t rows, size_t columns, bool is_complex, uint64_t seed);

/* Real, rotated, far from size-reduced, and with a diagonal that rises (in U) or falls. */
basis graded_basis(size_t n, bool in_u, uint64_t seed);

/* B T for a random T that is unitriangular, or else the transpose of one. */
basis mix_columns(const basis *lattice, bool unitriangular, uint64_t seed);

vp_lattice_options lattice_options(const basis *lattice, vp_reduction kind, vp_search method);
vp_lattice *open_lattice(const basis *lattice, const vp_lattice_options *options);

typedef struct reduction {
    basis reduced;
    int64_t t[2 * WIDEST * WIDEST], inverse[2 * WIDEST * WIDEST];
} reduction;

reduction reduce_with(const basis *lattice, const vp_lattice_options *options);
reduction reduce(const basis *lattice, vp_reduction kind);
vp_lattice_report inspect(const basis *lattice);

typedef struct answer {
    int64_t coefficients[2 * WIDEST];
    vp_lattice_point point;
} answer;

answer search_with(const basis *lattice, const vp_lattice_options *options, const double *target);
answer search(const basis *lattice, vp_reduction kind, vp_search method, const double *target);

/* Entries uniform within +-spread / 2; `target` has room for 2 WIDEST numbers. */
void random_target(double *target, double spread, uint64_t seed);

/* R of B = Q R by LAPACK, columns x columns, with a diagonal of any phase. */
void lapack_triangle(const basis *lattice, double complex *r);

/* By LAPACK and trying every coefficient from -2 to 2, which suits small reduced bases. */
bool is_hkz_by_brute_force(const basis *lattice);

#endif
