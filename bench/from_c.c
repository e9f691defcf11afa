/* Lets from_python.py time a slot in C, on the very buffers that it uses itself. */
#include <time.h>
#include <vpkit/precoder.h>

double seconds_for_slot(vp_precoder *precoder, const void *channels, size_t count,
                        const void *symbols, size_t length, void *signal);

/* Negative if a call fails. */
double seconds_for_slot(vp_precoder *precoder, const void *channels, size_t count,
                        const void *symbols, size_t length, void *signal) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    if (vp_precoder_set_channels(precoder, channels, count, NULL) != VP_OK ||
        vp_precoder_apply(precoder, symbols, length, signal, NULL, NULL) != VP_OK)
        return -1;
    clock_gettime(CLOCK_MONOTONIC, &end);
    return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}
