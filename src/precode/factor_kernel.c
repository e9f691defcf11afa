/* The filters of thp-d, with a different channel in each lane. For H = L Q in encoding order,
 * d_i = l_ii, feedback_ji = -l_ij / l_ii and forward_j = rho conj(row j of Q). */
#include "linalg/lq_kernel.h"
#include "scheme/order_kernel.h"

#include "precode/thp.h"

/* A lane is sound if each l_ii is at least this share of its row's norm, and of the largest entry.
 * Both are stricter than the double code, which therefore decides every doubtful case. */
#define LEAST_INDEPENDENCE 1e-5F
#define LEAST_DIAGONAL 1e-9F

/* Transposes rows of the channels into the lanes, in the batch's order. Returns each lane's largest
 * magnitude. Spare lanes repeat the last channel. */
static vf gather(const vp_thp_shape *shape, const vp_thp_batch *batch, vf *rows) {
    const size_t width = 2 * shape->antennas;
    vf peak = vf_splat(0);
    for (size_t place = 0; place < shape->users; place++) {
        const float *source[VF_LANES];
        for (size_t lane = 0; lane < VF_LANES; lane++) {
            const size_t first_row = vp_min_size(lane, batch->count - 1) * shape->users;
            source[lane] =
                batch->channels + (first_row + (size_t)batch->order[first_row + place]) * width;
        }
        for (size_t at = 0; at < width; at += VF_LANES) {
            vf tile[VF_LANES];
            VP_UNROLLED (lane, 0, VF_LANES)
                tile[lane] = vf_load_first(source[lane] + at, vp_min_size(VF_LANES, width - at));
            vf_transpose(tile);
            VP_UNROLLED (i, 0, VF_LANES) {
                rows[place * shape->forward_pitch + at + i] = tile[i];
                peak = vf_peak(peak, tile[i]);
            }
        }
    }
    return peak;
}

static void scatter(const vp_thp_shape *shape, const vp_thp_batch *batch, const vf *filter) {
    for (size_t at = 0; at < shape->filter_floats; at += VF_LANES) {
        vf tile[VF_LANES];
        VP_UNROLLED (i, 0, VF_LANES)
            tile[i] = filter[at + i];
        vf_transpose(tile);
        VP_UNROLLED (lane, 0, VF_LANES)
            if (lane < batch->count)
                vf_store(batch->filters + lane * shape->filter_floats + at, tile[lane]);
    }
}

/* Factors the channels, each divided by a power of two, and returns those powers. */
static vf factor_in_order(const vp_thp_shape *shape, const vp_thp_batch *batch,
                          const vp_lanes_lq *lq) {
    const vf scale = vf_binade(gather(shape, batch, (vf *)lq->a));
    const vf reciprocal = vf_div(vf_splat(1), scale);
    for (size_t i = 0; i < lq->rows; i++)
        for (size_t j = 0; j < lq->columns; j++)
            lq->a[i * lq->pitch + j] = vc_scale(lq->a[i * lq->pitch + j], reciprocal);
    VP_KERNEL(vp_lanes_factor)(lq);
    return scale;
}

static void sort_users(const vp_thp_shape *shape, const vp_thp_batch *batch, const vp_lanes_lq *lq,
                       vc *columns) {
    vf *order = lq->weight;
    factor_in_order(shape, batch, lq);
    VP_KERNEL(vp_lanes_inverse_columns)(lq, columns);
    VP_KERNEL(vp_lanes_order_by_mse)(shape->users, columns, order);
    for (size_t place = 0; place < shape->users; place++) {
        float users[VF_LANES];
        vf_store(users, order[place]);
        for (size_t lane = 0; lane < batch->count; lane++)
            batch->order[lane * shape->users + place] = (int)users[lane];
    }
}

/* Returns 1 in the sound lanes and 0 in the others. */
static vf make_feedback(const vp_thp_shape *shape, const vp_lanes_lq *lq, vc *feedback) {
    const size_t pitch = shape->feedback_pitch / 2;
    const vf zero = vf_splat(0);
    vf sound = vf_splat(1);
    memset(feedback, 0, shape->users * pitch * sizeof *feedback);
    for (size_t i = 0; i < shape->users; i++) {
        const vc *row = lq->a + i * lq->pitch;
        const vf diagonal = lq->diagonal[i], factor = vf_div(vf_splat(-1), diagonal);
        for (size_t j = 0; j < i; j++)
            feedback[j * pitch + i] = vc_scale(row[j], factor);
        const vf least = vf_add_product(vf_splat(LEAST_DIAGONAL * LEAST_DIAGONAL),
                                        vf_splat(LEAST_INDEPENDENCE * LEAST_INDEPENDENCE),
                                        vc_squared_norm(i, row));
        sound = vf_select(vf_less(least, vf_mul(diagonal, diagonal)), sound, zero);
    }
    return sound;
}

void VP_KERNEL(vp_thp_factor)(const vp_thp_shape *shape, vp_thp_batch *batch, void *scratch) {
    const size_t users = shape->users;
    vf *filter = scratch, *rows = filter + shape->filter_floats,
       *rest = rows + shape->feedback_offset;
    const vp_lanes_lq lq = {users, shape->antennas, shape->forward_pitch / 2, (vc *)rows,
                            rest,  rest + users,    (vc *)(rest + 2 * users)};
    if (batch->sort)
        sort_users(shape, batch, &lq, (vc *)filter);
    vf_store(batch->scale, factor_in_order(shape, batch, &lq));
    VP_KERNEL(vp_lanes_conjugate_q)(&lq, batch->rho, (vc *)filter);
    float sound[VF_LANES];
    vf_store(sound, make_feedback(shape, &lq, (vc *)(filter + shape->feedback_offset)));
    scatter(shape, batch, filter);
    for (size_t place = 0; place < users; place++)
        vf_store(batch->d + place * VP_MAX_LANES, lq.diagonal[place]);
    for (size_t lane = 0; lane < VF_LANES; lane++)
        batch->sound[lane] = sound[lane] != 0;
}
