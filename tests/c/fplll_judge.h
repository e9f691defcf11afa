#ifndef TESTS_FPLLL_JUDGE_H
#define TESTS_FPLLL_JUDGE_H

#ifdef __cplusplus
extern "C" {
#endif

/* The squared distance from an integer target to the lattice of an integer basis, which is n x n,
 * row-major, with the vectors in its columns. Negative if fplll fails. */
double fplll_closest_distance(int n, const double *basis, const double *target);

#ifdef __cplusplus
}
#endif

#endif
