/* Each *_kernel.c file is compiled once per instruction set. These macros name the copies, and
 * pick one at run time. */
#ifndef VP_SIMD_VARIANTS_H
#define VP_SIMD_VARIANTS_H

#include "vpkit/isa.h"

/* Floats in the widest vector. Buffers are laid out for it, so that they suit every variant. */
#define VP_MAX_LANES ((size_t)16)

#define VP_JOIN(name, suffix) name##_##suffix
#define VP_JOIN_EXPANDED(name, suffix) VP_JOIN(name, suffix)

/* Inside a kernel: this variant's copy of an external name. */
#define VP_KERNEL(name) VP_JOIN_EXPANDED(name, VP_VARIANT)

#define VP_DECLARE_VARIANTS(type, name)                                                            \
    extern const type name##_portable, name##_neon, name##_avx2, name##_avx512

#if defined(VP_HAVE_X86_KERNELS)
#define VP_PICK_VARIANT(name, isa)                                                                 \
    ((isa) == VP_ISA_AVX512 ? &name##_avx512                                                       \
     : (isa) == VP_ISA_AVX2 ? &name##_avx2                                                         \
                            : &name##_portable)
#elif defined(VP_HAVE_NEON_KERNELS)
#define VP_PICK_VARIANT(name, isa) ((isa) == VP_ISA_NEON ? &name##_neon : &name##_portable)
#else
#define VP_PICK_VARIANT(name, isa) ((void)(isa), &name##_portable)
#endif

#endif
