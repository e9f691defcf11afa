#include "filter/labels_kernel.h"
#include "filter/strip_kernel.h"
#include "search/float_search_kernel.h"

#include "filter/iq.h"
#include "filter/searched.h"

static vc read_labels(const vp_searched_filter *filter, int qam, const uint16_t *labels,
                      size_t count) {
    uint16_t points[VP_LABELS_IN_VECTOR];
    vf parts[2];
    vp_decode_labels(&filter->tables, qam, labels, count, points);
    vf_split_bytes(points, parts);
    return vc_scale((vc){parts[0], parts[1]}, vf_splat(VF_BYTE_UNIT));
}

VP_INLINE void read_targets(const vp_searched_filter *filter, const vp_plan *plan,
                            const vp_block *block, vp_strip at) {
    const vp_setup *setup = filter->search->perturber->setup;
    vf *targets = (vf *)filter->search->targets;
    for (size_t place = 0; place < plan->count; place++) {
        const vp_stream stream = plan->streams[place];
        const size_t first = (size_t)stream.row * block->length + at.start;
        const vc s = block->labels
                         ? read_labels(filter, stream.qam, block->labels + first, at.symbols)
                         : vp_load_symbols(at, (const float *)block->symbols + 2 * first, 0);
        targets[vp_column_of(setup, plan, place, 0)] = s.re;
        targets[vp_column_of(setup, plan, place, 1)] = s.im;
    }
}

static void write_iq(vp_strip at, vc x, int16_t *to, uint64_t *clipped) {
    const vb iq = vf_join_int16(x.re, x.im);
    float samples[2 * VF_LANES];
    if (!vp_is_near_limit(vb_abs(iq))) {
        memcpy(to, &iq, 2 * at.symbols * sizeof *to);
        return;
    }
    vp_store_symbols(at, samples, 0, x);
    vp_all_to_int16(samples, 2 * at.symbols, to, clipped);
}

VP_INLINE bool send_vector(const vp_searched_filter *filter, const vp_plan *plan,
                           const vp_block *block, vp_strip at, uint64_t *clipped) {
    vp_float_search *search = filter->search;
    const vp_setup *setup = search->perturber->setup;
    const vf *integers = (const vf *)search->integers;
    vf *parts = (vf *)filter->parts;
    read_targets(filter, plan, block, at);
    if (!VP_KERNEL(vp_lanes_perturb)(search, plan, block->perturbation != NULL))
        return false;
    VP_KERNEL(vp_lanes_multiply)
    (2 * setup->options.antennas, plan->layers.count, filter->forward,
     (const vf *)search->residuals, parts);
    for (size_t n = 0; n < setup->options.antennas; n++) {
        const size_t first = 2 * (n * block->length + at.start);
        const vc x = {parts[2 * n], parts[2 * n + 1]};
        if (block->iq)
            write_iq(at, x, block->iq + first, clipped);
        else
            vp_store_symbols(at, (float *)block->signal + first, 0, x);
    }
    for (size_t place = 0; block->perturbation && place < plan->count; place++)
        vp_store_symbols(at,
                         (float *)block->perturbation +
                             2 * ((size_t)plan->streams[place].row * block->length + at.start),
                         0,
                         (vc){integers[vp_column_of(setup, plan, place, 0)],
                              integers[vp_column_of(setup, plan, place, 1)]});
    return true;
}

static bool send(const vp_searched_filter *filter, const vp_plan *plan, const vp_block *block,
                 size_t time, size_t count, uint64_t *clipped) {
    uint64_t counted = 0;
    for (size_t done = 0; done < count; done += VF_LANES) {
        const size_t symbols = vp_min_size(VF_LANES, count - done);
        if (!(symbols == VF_LANES
                  ? send_vector(filter, plan, block,
                                (vp_strip){.start = time + done,
                                           .vectors = 1,
                                           .symbols = VF_LANES,
                                           .is_whole = true},
                                &counted)
                  : send_vector(filter, plan, block,
                                (vp_strip){.start = time + done, .vectors = 1, .symbols = symbols},
                                &counted)))
            return false;
    }
    *clipped += counted;
    return true;
}

const vp_searched_kernels VP_KERNEL(vp_searched) = {send};
