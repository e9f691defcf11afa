/* A stream whose error is Gaussian noise plus interference. */
#ifndef VP_MODEM_STREAM_ERROR_H
#define VP_MODEM_STREAM_ERROR_H

#include "vpkit/modem.h"

typedef struct vp_stream_error {
    double noise; /* its deviation */
    /* Samples of the interference; or, `by_source`, the widths of its independent uniform terms. */
    const double *interference;
    size_t count;
    bool by_source;
} vp_stream_error;

double vp_error_deviation(const vp_stream_error *error);

/* A lower bound on the mutual information: the rate of a receiver that takes the error for wrapped
 * Gaussian noise of the right variance. Without interference, that is vp_stream_information. */
double vp_error_information(const vp_stream_error *error, int levels);

#endif
