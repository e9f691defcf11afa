/* K-Best in float32 with a target in each lane, and no branch that depends on one. A candidate's
 * parent and offset ride in the last bits of its distance, so minima and maxima do the sorting. */
#include "lattice/lanes_kernel.h"

enum { MOST = VP_MAX_LANE_SURVIVORS, OFFSET_BIAS = 4 };

/* Far enough that an empty place loses to every path. */
#define NO_PATH 1e30F

/* Each lane takes the value of its own parent. */
VP_INLINE vf inherit(size_t survivors, const vf_mask *is_later_than, const vf *values) {
    vf value = values[0];
    VP_UNROLLED (p, 1, survivors)
        value = vf_select(is_later_than[p - 1], values[p], value);
    return value;
}

VP_INLINE void rank_children(size_t survivors, size_t children, vf weight, const vf *distance,
                             const vf *nearest, vf *keys) {
    VP_UNROLLED (k, 0, survivors)
        keys[k] = vf_splat(INFINITY);
    VP_UNROLLED (c, 0, survivors) {
        if (c == children)
            break;
        VP_UNROLLED (p, 0, survivors) {
            const vf residual = vf_add(vf_abs(nearest[p]), vf_splat((float)vp_child_offset(c)));
            vf key = vf_tag(vf_add_product(distance[p], vf_mul(weight, residual), residual),
                            8 * (int)p + vp_child_offset(c) + OFFSET_BIAS);
            /* Its better siblings are in the list already. */
            VP_UNROLLED (k, c, survivors) {
                const vf held = keys[k];
                keys[k] = vf_min(held, key);
                key = vf_max(held, key);
            }
        }
    }
}

VP_INLINE void extend(size_t survivors, size_t children, const vp_layers *layers, size_t i,
                      vf target, vf *paths, vf *distance) {
    const size_t n = layers->count;
    const float *row = layers->rough + i * n;
    const vf weight = vf_splat(row[i]);
    vf nearest[MOST], keys[MOST], before[MOST];
    vf_mask is_later_than[MOST][MOST];
    VP_UNROLLED (p, 0, survivors)
        nearest[p] = target;
    for (size_t j = n; --j > i;)
        VP_UNROLLED (p, 0, survivors)
            nearest[p] = vf_sub_product(nearest[p], vf_splat(row[j]), paths[j * survivors + p]);
    VP_UNROLLED (p, 0, survivors) {
        nearest[p] = vf_wrap(nearest[p]);
        before[p] = distance[p];
    }
    rank_children(survivors, children, weight, before, nearest, keys);
    VP_UNROLLED (k, 0, survivors) {
        const vf tag = vf_tag_of(keys[k], 63);
        VP_UNROLLED (p, 1, survivors)
            is_later_than[k][p - 1] = vf_less(vf_splat(8 * (float)p - 1), tag);
        const vf base = inherit(survivors, is_later_than[k], nearest);
        const vf residual = vf_add_product(base, vf_sign(base),
                                           vf_sub(vf_tag_of(keys[k], 7), vf_splat(OFFSET_BIAS)));
        paths[i * survivors + k] = residual;
        distance[k] = vf_add_product(inherit(survivors, is_later_than[k], before),
                                     vf_mul(weight, residual), residual);
    }
    for (size_t j = i + 1; j < n; j++) {
        VP_UNROLLED (p, 0, survivors)
            before[p] = paths[j * survivors + p];
        VP_UNROLLED (k, 0, survivors)
            paths[j * survivors + k] = inherit(survivors, is_later_than[k], before);
    }
}

VP_INLINE vf search(size_t survivors, size_t children, const vp_group_searcher *work,
                    const vp_layers *given) {
    const vp_layers layers = *given;
    const vf *targets = (const vf *)work->centres;
    vf *paths = (vf *)work->paths, distance[MOST];
    VP_UNROLLED (p, 0, survivors)
        distance[p] = vf_splat(p ? NO_PATH : 0);
    for (size_t i = layers.count; i-- > 0;)
        extend(survivors, children, &layers, i, targets[i], paths, distance);
    return distance[0];
}

/* Constant sizes keep the survivors in registers. */
vf VP_KERNEL(vp_lanes_kbest)(vp_group_searcher *work, const vp_layers *layers, size_t survivors,
                             size_t children) {
#define WITH(constant)                                                                             \
    case constant:                                                                                 \
        return search(constant, children, work, layers)
    switch (survivors) {
        WITH(1);
        WITH(2);
        WITH(3);
        WITH(4);
        WITH(5);
        WITH(6);
        WITH(7);
    default:
        WITH(MOST);
    }
}

void VP_KERNEL(vp_group_kbest)(vp_group_searcher *work, const vp_layers *layers, vp_group *group) {
    const size_t survivors = (size_t)work->alone->spec.survivors,
                 children = (size_t)work->alone->spec.children;
    for (size_t first = 0; first < group->count; first += VF_LANES) {
        vp_load_targets(work, layers->count, group, first);
        vp_widen(VP_KERNEL(vp_lanes_kbest)(work, layers, survivors, children),
                 group->distance + first);
        for (size_t i = 0; i < layers->count; i++)
            vp_widen(((const vf *)work->paths)[i * survivors], group->residuals[i] + first);
    }
}
