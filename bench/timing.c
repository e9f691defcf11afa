#include "timing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

double seconds_now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int ascending(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

double median_of(double *values, size_t count) {
    qsort(values, count, sizeof *values, ascending);
    return values[count / 2];
}

void race(contender *contenders, size_t count, size_t turns, size_t runs) {
    const size_t samples = turns * runs;
    double *times = buffer(count * samples * sizeof *times);
    for (size_t turn = 0; turn < turns; turn++) {
        for (size_t i = 0; i < count; i++) {
            contenders[i].run(contenders[i].context);
            for (size_t run = 0; run < runs; run++) {
                const double start = seconds_now();
                contenders[i].run(contenders[i].context);
                times[i * samples + turn * runs + run] = seconds_now() - start;
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        double *own = times + i * samples;
        contenders[i].median = median_of(own, samples);
        contenders[i].worst_in_1000 = own[samples - 1 - samples / 1000];
    }
    free(times);
}

void race_for(contender *contenders, size_t count, double seconds) {
    race(contenders, count, 1, 1);
    double round = 0;
    for (size_t i = 0; i < count; i++)
        round += contenders[i].median;
    const size_t rounds = (size_t)(seconds / round), runs = rounds >= 100 ? 9 : 1,
                 turns = rounds / (runs + 1);
    race(contenders, count, turns > 3 ? turns : 3, runs);
}

void *buffer(size_t bytes) {
    void *memory = aligned_alloc(64, (bytes + 63) / 64 * 64);
    if (!memory) {
        fputs("out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    return memset(memory, 0, bytes);
}

void require(vp_status status, const vp_error *error) {
    if (status != VP_OK) {
        fprintf(stderr, "%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}
