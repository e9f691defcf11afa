/* Timing rivals in turns, so that a noisy machine slows them alike. */
#ifndef VPKIT_BENCH_TIMING_H
#define VPKIT_BENCH_TIMING_H

#include <stdio.h>
#include <stdlib.h>
#include <vpkit/vpkit.h>

typedef struct contender {
    void (*run)(void *context);
    void *context;
    double median, worst_in_1000; /* seconds for one run */
} contender;

double seconds_now(void);

/* Leaves the values sorted. */
double median_of(double *values, size_t count);

/* Each of `turns` gives every contender one run to warm the caches, and `runs` timed ones. */
void race(contender *contenders, size_t count, size_t turns, size_t runs);

/* A race of as many runs as fit in about `seconds`, and at least three. */
void race_for(contender *contenders, size_t count, double seconds);

/* Zeroed and aligned to a cache line. Like `require`, it ends the program on failure. */
void *buffer(size_t bytes);

void require(vp_status status, const vp_error *error);

/* Ends the program with this complaint unless the claim holds. */
static inline void insist(bool claim, const char *complaint) {
    if (!claim) {
        fprintf(stderr, "%s\n", complaint);
        exit(EXIT_FAILURE);
    }
}

#endif
