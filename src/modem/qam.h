/* The labels of square QAM. */
#ifndef VP_MODEM_QAM_H
#define VP_MODEM_QAM_H

#include "vpkit/modem.h"

enum { VP_MAX_LEVELS = 32, VP_MAX_AXIS_BITS = 5 };

vp_status vp_check_qam(int qam, vp_error *error);

/* `sigma` may be NULL. */
vp_status vp_check_received(const double *received, size_t count, const double sigma[2],
                            vp_error *error);

/* The LLRs of one real stream, whose points have these labels. Values and their LLRs take every
 * other place, and the LLRs of the next value start `pitch` further on. */
void vp_demap_axis(int levels, const uint8_t *labels, double sigma, const double *received,
                   size_t count, size_t pitch, float *llrs);

/* The label of a PAM point, first bit highest. As in 5G NR, the first bit is 0 for a positive point
 * and the others tell how far out it is. The two outermost points, which the modulo makes
 * neighbours, differ in one bit like all other neighbours. */
static inline unsigned vp_pam_label(int levels, int index) {
    const unsigned half = (unsigned)levels / 2, from_top = (unsigned)(levels - 1 - index);
    return from_top ^ (from_top >> 1) ^ (half - 1);
}

#endif
