/* Symbols, the modulo, and what one real stream can carry. */
#ifndef VPKIT_MODEM_H
#define VPKIT_MODEM_H

#include "vpkit/status.h"

/* value - floor(value + 0.5), which lies in [-0.5, 0.5). */
VP_API double vp_modulo(double value);

/* Points on each axis of square QAM: 2, 4, 8, 16 or 32 for 4- to 1024-QAM, else 0. */
VP_API int vp_qam_levels(int qam);

/* Point `index` of PAM with `levels` points: (2 index + 1 - levels) / (2 levels). */
VP_API double vp_pam_point(int levels, int index);

/* The index of the PAM point that is nearest to a finite value, modulo 1. */
VP_API int vp_pam_decide(int levels, double value);

/* Mutual information in bits between s and Mod(s + noise) for one real stream, with normal noise
 * of deviation `sigma`. The symbols are PAM with `levels` points, or uniform if that is 0. */
VP_API double vp_stream_information(double sigma, int levels);

#endif
