/* What the C tests share. Sizes are small and fixed, so that tests need no allocation. */
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H

#include <vpkit/vpkit.h>

#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define PI 3.14159265358979323846
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* cmocka hands every test a state, which these do not use. */
#define TEST(name) static void name(__attribute__((unused)) void **unused_state)

#define assert_near(actual, expected, tolerance)                                                   \
    check_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
void check_near(double actual, double expected, double tolerance, const char *text,
                const char *file, int line);

/* The error of the latest call that was given it. */
extern vp_error last_error;
#define assert_ok(call) check_status(call, VP_OK, "", __FILE__, __LINE__)
#define assert_fails(call, status, words) check_status(call, status, words, __FILE__, __LINE__)
void check_status(vp_status actual, vp_status expected, const char *words, const char *file,
                  int line);

/* `usual` times the variable VPKIT_TEST_EFFORT, which is 1 by default. */
uint64_t rounds(uint64_t usual);

enum { MOST = 8, BLOCK = 64 };

typedef struct channel {
    size_t users, antennas;
    double complex h[MOST * MOST];
} channel;

channel rayleigh(size_t users, size_t antennas, uint64_t seed);

/* Rician with a factor of 20 dB: nearly parallel users. */
channel correlated(size_t users, size_t antennas, uint64_t seed);

vp_options options_for(const channel *link, const char *scheme);

/* One block of uniform symbols, precoded. Rows are BLOCK long. */
typedef struct block {
    double complex s[MOST * BLOCK], x[MOST * BLOCK], a[MOST * BLOCK];
    double gain[2 * MOST], d[2 * MOST], energy;
    int order[MOST];
    uint64_t nodes;
} block;

block precode(const channel *link, const vp_options *options, uint64_t seed);
bool same_perturbation(const block *left, const block *right, size_t users);

typedef struct rates {
    vp_rate total; /* its pointers are void */
    double user[MOST];
    int qam[MOST];
} rates;

rates rate_with(const channel *link, const vp_options *options);
double hsnr_of(const channel *link, const char *scheme);

/* H^+, antennas x users, by LAPACK. */
void pseudo_inverse(const channel *link, double complex *inverse);

/* log2 det(H H^H), by LAPACK. */
double log2_gram_determinant(const channel *link);

#endif
