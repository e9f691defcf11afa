#include "design/float_streams_kernel.h"

#include "base/numbers.h"

/* Spare lanes repeat the last channel's. */
VP_INLINE const vp_stream *streams_of(const vp_trials *trials, size_t lane) {
    return trials->streams[vp_min_size(lane, trials->lanes - 1)];
}

VP_INLINE void locate(vp_lane_stages *stages, size_t count, size_t antennas) {
    const vp_setup *setup = stages->trials.setup;
    const float **rows = stages->rows;
    for (size_t lane = 0; lane < VF_LANES; lane++) {
        const float *channel = stages->channels[lane];
        const vp_stream *streams = streams_of(&stages->trials, lane);
        for (size_t place = 0; place < count; place++)
            rows[place * VF_LANES + lane] = channel + (size_t)streams[place].row * 2 * antennas;
    }
    float *weights = (float *)stages->plans.weight;
    for (size_t lane = 0; setup->weighted && lane < VF_LANES; lane++) {
        const vp_stream *streams = streams_of(&stages->trials, lane);
        for (size_t place = 0; place < count; place++)
            weights[place * VF_LANES + lane] = (float)setup->weight[streams[place].user];
    }
}

void VP_KERNEL(vp_lanes_locate_streams)(vp_lane_stages *stages) {
    VP_FOR_SIZES(stages->trials.count, stages->plans.antennas, locate, stages);
}

VP_INLINE void sort(vp_lane_stages *stages, const float *given, size_t count, size_t antennas) {
    vp_trials *trials = &stages->trials;
    const float **rows = stages->rows;
    vp_stream *sorted = stages->spare;
    for (size_t lane = 0, lanes = trials->lanes; lane < lanes; lane++) {
        const float *channel = stages->channels[lane];
        vp_stream *streams = trials->streams[lane];
        for (size_t place = 0; place < count; place++) {
            const vp_stream *stream = streams + (ptrdiff_t)given[place * VF_LANES + lane];
            rows[place * VF_LANES + lane] = channel + (size_t)stream->row * 2 * antennas;
            sorted[place] = *stream;
        }
        trials->streams[lane] = sorted;
        sorted = streams;
    }
    stages->spare = sorted;
}

void VP_KERNEL(vp_lanes_sort_streams)(vp_lane_stages *stages, const vf *order) {
    VP_FOR_SIZES(stages->trials.count, stages->plans.antennas, sort, stages, (const float *)order);
}

void VP_KERNEL(vp_lanes_read_levels)(vp_lane_stages *stages) {
    const vp_stream *streams[VF_LANES];
    VP_UNROLLED (lane, 0, VF_LANES)
        streams[lane] = streams_of(&stages->trials, lane);
    vf *levels = stages->plans.levels;
    for (size_t place = 0, count = stages->plans.count; place < count; place++) {
        float sizes[VF_LANES];
        for (size_t lane = 0; lane < VF_LANES; lane++)
            sizes[lane] = (float)streams[lane][place].qam;
        levels[place] = vf_sqrt(vf_load(sizes));
    }
}

void VP_KERNEL(vp_lanes_read_shaping)(vp_lane_stages *stages) {
    float *shaped = (float *)stages->plans.shaped;
    for (size_t lane = 0; lane < VF_LANES; lane++)
        for (size_t place = 0; place < stages->trials.count; place++)
            shaped[place * VF_LANES + lane] = streams_of(&stages->trials, lane)[place].shaped;
}

void VP_KERNEL(vp_lanes_read_roots)(vp_lane_stages *stages) {
    const float *by_row = (const float *)stages->roots;
    float *by_place = (float *)stages->plans.root;
    for (size_t lane = 0; lane < VF_LANES; lane++) {
        const vp_stream *streams = streams_of(&stages->trials, lane);
        for (size_t place = 0; place < stages->trials.count; place++)
            by_place[place * VF_LANES + lane] =
                by_row[(size_t)streams[place].row * VF_LANES + lane];
    }
}

void VP_KERNEL(vp_lanes_read_laws)(vp_lane_stages *stages) {
    float *excess = (float *)stages->plans.excess, *bend = (float *)stages->plans.bend;
    for (size_t lane = 0; lane < VF_LANES; lane++) {
        for (size_t place = 0; place < stages->trials.count; place++) {
            const int qam = streams_of(&stages->trials, lane)[place].qam;
            const vp_shaped_law *law = stages->laws + (qam ? __builtin_ctz((unsigned)qam) / 2 : 0);
            excess[place * VF_LANES + lane] = (float)law->excess;
            bend[place * VF_LANES + lane] = (float)law->bend;
        }
    }
}
