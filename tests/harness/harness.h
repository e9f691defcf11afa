/* The harness checks every instruction set's kernels against plain code. It needs nothing but the
 * library, so that it also runs cross-compiled under an emulator. */
#ifndef TESTS_HARNESS_H
#define TESTS_HARNESS_H

#include <vpkit/vpkit.h>

/* Each runs the trial with that number, and returns NULL or what went wrong. */
const char *check_thp(vp_isa isa, size_t number);
const char *check_options(vp_isa isa, size_t number);
const char *check_order(vp_isa isa, size_t number);
const char *check_beams(vp_isa isa, size_t number);
const char *check_wmmse(vp_isa isa, size_t number);
const char *check_water_filling(vp_isa isa, size_t number);
const char *check_limits(vp_isa isa, size_t number);
const char *check_transmit(vp_isa isa, size_t number);
const char *check_kbest(vp_isa isa, size_t number);
const char *check_searched(vp_isa isa, size_t number);
const char *check_sphere(vp_isa isa, size_t number);
const char *check_lll(vp_isa isa, size_t number);
const char *check_viterbi(vp_isa isa, size_t number);
const char *check_shaping(vp_isa isa, size_t number);
const char *check_ldpc(vp_isa isa, size_t number);
const char *check_demap(vp_isa isa, size_t number);

void require(vp_status status, const vp_error *error);

#endif
