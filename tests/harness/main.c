#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    const char *(*check)(vp_isa isa, size_t number);
    size_t trials;
} kernels[] = {{"thp", check_thp, 143},         {"options", check_options, 176},
               {"limits", check_limits, 3},     {"transmit", check_transmit, 182},
               {"sd", check_sphere, 60},        {"kbest", check_kbest, 64},
               {"viterbi", check_viterbi, 26},  {"ldpc", check_ldpc, 24},
               {"demap", check_demap, 282},     {"beams", check_beams, 66},
               {"wmmse", check_wmmse, 22},      {"shaping", check_shaping, 30},
               {"wf", check_water_filling, 35}, {"searched", check_searched, 50},
               {"lll", check_lll, 44},          {"order", check_order, 36}};

void require(vp_status status, const vp_error *error) {
    if (status != VP_OK) {
        printf("%s\n", error->message);
        exit(EXIT_FAILURE);
    }
}

/* The sanitizers and the emulator slow the kernels tenfold or more, so they take a share of the
 * trials. Only the emulator's run names an instruction set. */
static size_t trial_step(vp_isa isa, bool names_isa) {
#ifdef __SANITIZE_ADDRESS__
    (void)names_isa;
    return isa == VP_ISA_PORTABLE ? 17 : 5;
#else
    (void)isa;
    return names_isa ? 5 : 1;
#endif
}

/* An argument names the only instruction set to check, which must then be available. */
int main(int argc, char **argv) {
    int passed = 0, failed = argc > 1;
    for (vp_isa isa = VP_ISA_PORTABLE; vp_isa_name(isa); isa++) {
        if (argc > 1 && strcmp(argv[1], vp_isa_name(isa)) != 0)
            continue;
        printf("%s: %s\n", vp_isa_name(isa),
               vp_isa_available(isa) ? "checking" : "not available here");
        if (!vp_isa_available(isa))
            continue;
        failed -= argc > 1;
        const size_t step = trial_step(isa, argc > 1);
        for (size_t k = 0; k < sizeof kernels / sizeof *kernels; k++) {
            for (size_t number = (size_t)isa % step; number < kernels[k].trials; number += step) {
                const char *fault = kernels[k].check(isa, number);
                if (fault)
                    printf("  %s, trial %zu: %s\n", kernels[k].name, number, fault);
                *(fault ? &failed : &passed) += 1;
            }
        }
    }
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0;
}
