#include "vpkit/isa.h"

#include "base/error.h"
#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

const char *vp_isa_name(vp_isa isa) {
    static const char *const names[] = {"auto", "portable", "neon", "avx2", "avx512"};
    return (size_t)isa < VP_COUNT(names) ? names[isa] : NULL;
}

bool vp_isa_available(vp_isa isa) {
#if defined(VP_HAVE_X86_KERNELS)
    if (isa == VP_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == VP_ISA_AVX512)
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
               __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
#elif defined(VP_HAVE_NEON_KERNELS)
    if (isa == VP_ISA_NEON)
        return true;
#endif
    return isa == VP_ISA_AUTO || isa == VP_ISA_PORTABLE;
}

static vp_status read_environment(vp_isa *isa, vp_error *error) {
    const char *name = getenv("VPKIT_ISA");
    if (!name || !*name)
        return VP_OK;
    for (*isa = VP_ISA_AUTO; vp_isa_name(*isa); (*isa)++)
        if (strcmp(name, vp_isa_name(*isa)) == 0)
            return VP_OK;
    return VP_FAIL(error, VP_ERROR_ARGUMENT,
                   "VPKIT_ISA is '%.40s'; it can be auto, portable, neon, avx2 or avx512", name);
}

vp_status vp_isa_resolve(vp_isa wanted, vp_isa *chosen, vp_error *error) {
    VP_REQUIRE(chosen, error);
    if (wanted == VP_ISA_AUTO)
        VP_TRY(read_environment(&wanted, error));
    if (!vp_isa_available(wanted))
        return VP_FAIL(error, VP_ERROR_ARGUMENT, "the instruction set %s is not available here",
                       vp_isa_name(wanted) ? vp_isa_name(wanted) : "asked for");
    *chosen = wanted == VP_ISA_AUTO ? VP_ISA_AVX512 : wanted;
    while (!vp_isa_available(*chosen))
        (*chosen)--;
    return VP_OK;
}
