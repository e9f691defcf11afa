/* THP on a block, with symbols in the lanes. They stay interleaved: c w = Re(c) w + Im(c) (i w), so
 * once w and i w are both at hand, a complex product is two real ones with no shuffling. */
#include "simd/vector.h"

#include "precode/thp.h"

/* A tile of ROWS x WIDE sums, with its operands, fills the sixteen registers of AVX2. */
enum { ROWS = 4, WIDE = 3 };

/* The columns of the block that one pass handles: `vectors` whole ones, or a part of one. */
typedef struct strip {
    size_t start;
    size_t vectors;
    size_t floats; /* in each vector */
} strip;

VP_INLINE vf load(strip at, const float *row, size_t v) {
    const float *from = row + at.start + v * VF_LANES;
    return at.floats == VF_LANES ? vf_load(from) : vf_load_first(from, at.floats);
}

VP_INLINE void store(strip at, float *row, size_t v, vf value) {
    float *to = row + at.start + v * VF_LANES;
    if (at.floats == VF_LANES)
        vf_store(to, value);
    else
        vf_store_first(to, value, at.floats);
}

/* sum[r] += coefficient[r] * term, for the rows from `first` on. Coefficients are a part of each
 * of ROWS complex numbers. */
VP_INLINE void add_term(strip at, vf sum[ROWS][WIDE], size_t first, const float *coefficients,
                        const vf *term) {
    VP_UNROLLED (r, first, ROWS) {
        const vf coefficient = vf_splat(coefficients[2 * r]);
        VP_UNROLLED (v, 0, at.vectors)
            sum[r][v] = vf_add_product(sum[r][v], coefficient, term[v]);
    }
}

/* Adds the share of the first `count` places. `terms` holds w and then i w for each. */
VP_INLINE void add_places(strip at, vf sum[ROWS][WIDE], const float *coefficients, size_t pitch,
                          const vf *terms, size_t count) {
    for (size_t j = 0; j < count; j++, coefficients += pitch, terms += (size_t)2 * WIDE) {
        add_term(at, sum, 0, coefficients, terms);
        add_term(at, sum, 0, coefficients + 1, terms + WIDE);
    }
}

/* Finds w for the places from `first` to first + ROWS - 1. */
VP_INLINE vf feed_back(const vp_thp_shape *shape, const vp_thp_block *block, strip at, size_t first,
                       vf *terms, vf peak) {
    const size_t pitch = 2 * block->length, ahead = block->more_follow ? shape->users * pitch : 0;
    const float *feedback = block->filter + shape->feedback_offset + 2 * first;
    vf sum[ROWS][WIDE];
    VP_UNROLLED (r, 0, ROWS) {
        const size_t user = (size_t)block->order[vp_min_size(first + r, block->served - 1)];
        const float *row = block->symbols + user * pitch;
        VP_UNROLLED (v, 0, at.vectors) {
            sum[r][v] = load(at, row, v);
            peak = vf_peak(peak, sum[r][v]);
            vf_prefetch(row + ahead + at.start + v * VF_LANES);
        }
    }
    add_places(at, sum, feedback, shape->feedback_pitch, terms, first);
    VP_UNROLLED (r, 0, ROWS) {
        const size_t place = first + r;
        if (place >= block->served)
            break;
        vf w[WIDE], turned[WIDE];
        VP_UNROLLED (v, 0, at.vectors) {
            terms[2 * place * WIDE + v] = w[v] = vf_wrap(sum[r][v]);
            terms[(2 * place + 1) * WIDE + v] = turned[v] = vf_times_i(w[v]);
        }
        if (block->perturbation) {
            float *row = block->perturbation + (size_t)block->order[place] * pitch;
            VP_UNROLLED (v, 0, at.vectors)
                store(at, row, v, vf_sub(w[v], sum[r][v]));
        }
        add_term(at, sum, r + 1, feedback + place * shape->feedback_pitch, w);
        add_term(at, sum, r + 1, feedback + place * shape->feedback_pitch + 1, turned);
    }
    return peak;
}

/* Forms x for the antennas from `first` to first + ROWS - 1. */
VP_INLINE void feed_forward(const vp_thp_shape *shape, const vp_thp_block *block, strip at,
                            size_t first, const vf *terms) {
    const size_t pitch = 2 * block->length,
                 ahead = block->more_follow ? shape->antennas * pitch : 0;
    vf sum[ROWS][WIDE];
    VP_UNROLLED (r, 0, ROWS)
        VP_UNROLLED (v, 0, at.vectors)
            sum[r][v] = vf_splat(0);
    add_places(at, sum, block->filter + 2 * first, shape->forward_pitch, terms, block->served);
    VP_UNROLLED (r, 0, ROWS) {
        if (first + r >= shape->antennas)
            break;
        float *row = block->signal + (first + r) * pitch;
        VP_UNROLLED (v, 0, at.vectors) {
            store(at, row, v, sum[r][v]);
            vf_prefetch(row + ahead + at.start + v * VF_LANES);
        }
    }
}

VP_INLINE vf precode_strip(const vp_thp_shape *shape, const vp_thp_block *block, strip at,
                           vf *terms, vf peak) {
    for (size_t first = 0; first < block->served; first += ROWS)
        peak = feed_back(shape, block, at, first, terms, peak);
    for (size_t first = 0; first < shape->antennas; first += ROWS)
        feed_forward(shape, block, at, first, terms);
    return peak;
}

static bool apply(const vp_thp_shape *given_shape, const vp_thp_block *given_block, void *scratch) {
    /* Vector stores may alias anything, so only local copies stay in registers. */
    const vp_thp_shape shape = *given_shape;
    const vp_thp_block block = *given_block;
    const size_t floats = 2 * block.length;
    vf peak = vf_splat(0);
    size_t start = 0;
    for (; start + WIDE * VF_LANES <= floats; start += WIDE * VF_LANES)
        peak = precode_strip(&shape, &block, (strip){start, WIDE, VF_LANES}, scratch, peak);
    for (; start < floats; start += VF_LANES) {
        const strip tail = {start, 1, vp_min_size(VF_LANES, floats - start)};
        peak = precode_strip(&shape, &block, tail, scratch, peak);
    }
    return vf_all(vf_less(peak, vf_splat(0.5F)));
}

const vp_thp_kernels VP_KERNEL(vp_thp) = {VF_LANES, VP_KERNEL(vp_thp_factor), apply};
