/* The exact search in float32, breadth first. K-Best gives each target a radius. Every node within
 * that radius, plus a margin for rounding, then waits in its layer until a batch is full, whichever
 * target it belongs to. So the lanes stay busy and no branch depends on one node. Two points within
 * the margin of each other are compared in double. */
#include "lattice/lanes_kernel.h"

#include "base/numbers.h"

/* The rows of a layer's waiting nodes. Their residuals follow, from the top layer down. */
enum { DISTANCE, OWNER, RESIDUALS };

typedef struct sweep {
    const vp_layers *layers;
    const vf *targets;
    float *frontier;
    size_t waiting[VP_MAX_LANE_LAYERS]; /* by depth */
    uint64_t nodes, budget;
    const vp_search_spec *spec;
    bool gave_up;

    /* By target. */
    float radius[VF_LANES], best[VF_LANES];
    bool tied[VF_LANES];
    vp_group *group;
    size_t first_lane;
} sweep;

VP_INLINE float *nodes_at(const sweep *state, size_t depth) {
    return state->frontier + depth * (depth + (size_t)2 * RESIDUALS - 1) / 2 * VP_FRONTIER_PITCH;
}

/* The squared distance, in double, of the point whose residuals are roughly these. */
static double true_distance(const sweep *state, size_t lane, const double *rough, size_t stride) {
    const vp_layers *layers = state->layers;
    double target[VP_MAX_LANE_LAYERS], residual[VP_MAX_LANE_LAYERS], distance = 0;
    for (size_t i = layers->count; i-- > 0;) {
        target[i] = state->group->targets[i][lane];
        const double centre = vp_layers_centre(layers, i, target, residual);
        residual[i] = centre - rint(centre - rough[i * stride]);
        distance += vp_square(layers->length[i] * residual[i]);
    }
    return distance;
}

static bool wins_close_call(sweep *state, size_t owner, const double *residuals) {
    const size_t lane = state->first_lane + owner;
    const double own = true_distance(state, lane, residuals, 1),
                 held = true_distance(state, lane, &state->group->residuals[0][lane], VP_GROUP);
    /* The order of arrival differs between variants, so the double search breaks true ties. */
    state->tied[owner] |= fabs(own - held) <= 1e-9 * held;
    return own < held;
}

static void note_points(sweep *state, const float *nodes, unsigned lanes, const float *distances,
                        const float *last) {
    const size_t n = state->layers->count;
    const float margin = state->layers->rough_margin;
    for (; lanes; lanes &= lanes - 1) {
        const size_t lane = (size_t)__builtin_ctz(lanes),
                     owner = (size_t)nodes[(size_t)OWNER * VP_FRONTIER_PITCH + lane];
        const float distance = distances[lane];
        if (!(distance < state->radius[owner]))
            continue;
        double residuals[VP_MAX_LANE_LAYERS];
        residuals[0] = last[lane];
        for (size_t depth = 0; depth + 1 < n; depth++)
            residuals[n - 1 - depth] = nodes[(RESIDUALS + depth) * VP_FRONTIER_PITCH + lane];
        if (distance + margin >= state->best[owner] && !wins_close_call(state, owner, residuals))
            continue;
        state->best[owner] = distance;
        state->radius[owner] = distance + margin;
        for (size_t i = 0; i < n; i++)
            state->group->residuals[i][state->first_lane + owner] = residuals[i];
    }
}

VP_INLINE vf centre_of(const float *row_end, const float *nodes, size_t depth, vf target) {
    const float *residuals = nodes + (size_t)RESIDUALS * VP_FRONTIER_PITCH;
    vf even = target, odd = vf_splat(0);
    for (; depth > 1; depth -= 2, row_end -= 2, residuals += (size_t)2 * VP_FRONTIER_PITCH) {
        even = vf_sub_product(even, vf_splat(row_end[-1]), vf_load(residuals));
        odd = vf_sub_product(odd, vf_splat(row_end[-2]), vf_load(residuals + VP_FRONTIER_PITCH));
    }
    return vf_add(depth ? vf_sub_product(even, vf_splat(row_end[-1]), vf_load(residuals)) : even,
                  odd);
}

VP_INLINE void append(float *to, const float *from, size_t depth, unsigned lanes, vf distance,
                      vf residual) {
    const vf_shuffle packing = vf_packing(lanes);
    vf_store(to, vf_pick(distance, packing));
#pragma GCC unroll 4
    for (size_t row = OWNER; row < RESIDUALS + depth; row++)
        vf_store(to + row * VP_FRONTIER_PITCH,
                 vf_pick(vf_load(from + row * VP_FRONTIER_PITCH), packing));
    vf_store(to + (RESIDUALS + depth) * VP_FRONTIER_PITCH, vf_pick(residual, packing));
}

/* Replaces the nodes that wait at one depth by their children. */
static void expand(sweep *state, size_t depth) {
    const size_t n = state->layers->count, i = n - 1 - depth, count = state->waiting[depth];
    const float *row = state->layers->rough + i * n, *nodes = nodes_at(state, depth);
    float *below = nodes_at(state, depth + 1);
    const vf weight = vf_splat(row[i]);
    state->waiting[depth] = 0;
    state->nodes += count;
    state->gave_up |= state->nodes > state->budget || vp_is_stopped(state->spec);
    for (size_t at = 0; at < count && !state->gave_up; at += VF_LANES, nodes += VF_LANES) {
        const unsigned present = count - at < VF_LANES ? (1U << (count - at)) - 1 : ~0U;
        const vf_shuffle owners = vf_indices(vf_load(nodes + (size_t)OWNER * VP_FRONTIER_PITCH));
        const vf nearest =
            vf_wrap(centre_of(row + n, nodes, depth, vf_pick(state->targets[i], owners)));
        const vf side = vf_sign(nearest), radius = vf_pick(vf_load(state->radius), owners);
        for (size_t rank = 0;; rank++) {
            const vf residual =
                vf_add_product(nearest, side, vf_splat((float)vp_child_offset(rank)));
            const vf distance = vf_add_product(vf_load(nodes), vf_mul(weight, residual), residual);
            const unsigned inside = vf_bits(vf_less(distance, radius)) & present;
            if (!inside)
                break;
            if (i == 0) {
                float values[2][VF_LANES];
                vf_store(values[0], distance);
                vf_store(values[1], residual);
                note_points(state, nodes, inside, values[0], values[1]);
                continue;
            }
            append(below + state->waiting[depth + 1], nodes, depth, inside, distance, residual);
            state->waiting[depth + 1] += (size_t)__builtin_popcount(inside);
            if (state->waiting[depth + 1] > VP_FRONTIER - VF_LANES)
                expand(state, depth + 1);
        }
    }
}

/* A tighter radius pays for a wider K-Best only as the trees grow. */
static size_t survivors_for(size_t layers) {
    return layers <= 8 ? 2 : layers <= 16 ? 3 : layers <= 20 ? 5 : VP_MAX_LANE_SURVIVORS;
}

static void search_pass(vp_group_searcher *work, const vp_layers *layers, vp_group *group,
                        size_t first) {
    const size_t count = group->count - first < VF_LANES ? group->count - first : VF_LANES;
    const uint64_t max_nodes = work->alone->spec.max_nodes;
    sweep state = {.layers = layers,
                   .targets = (const vf *)work->centres,
                   .frontier = work->frontier,
                   .waiting = {count},
                   .budget = max_nodes < UINT64_MAX / count ? max_nodes * count : max_nodes,
                   .spec = &work->alone->spec,
                   .group = group,
                   .first_lane = first};
    vp_load_targets(work, layers->count, group, first);
    const vf known = VP_KERNEL(vp_lanes_kbest)(work, layers, survivors_for(layers->count), 2);
    /* The sweep sums in another order than K-Best, so even that point needs a margin. */
    vf_store(state.radius, vf_add(known, vf_splat(2 * layers->rough_margin)));
    for (size_t t = 0; t < VF_LANES; t++) {
        state.best[t] = INFINITY;
        state.frontier[t] = 0;
        state.frontier[(size_t)OWNER * VP_FRONTIER_PITCH + t] = (float)t;
    }
    for (size_t depth = 0; depth < layers->count; depth++)
        expand(&state, depth);
    for (size_t t = 0; t < count; t++)
        group->distance[first + t] = state.gave_up || state.tied[t] ? INFINITY : state.best[t];
}

void VP_KERNEL(vp_group_sphere)(vp_group_searcher *work, const vp_layers *layers, vp_group *group) {
    for (size_t first = 0; first < group->count; first += VF_LANES)
        search_pass(work, layers, group, first);
}
