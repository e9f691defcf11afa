#include "plan/plan.h"

#include "streams/channel.h"

#include <string.h>

static void reserve_general_form(vp_plan *plan, const vp_setup *setup, vp_pool *pool) {
    const size_t n = 2 * setup->max_served;
    plan->d = VP_TAKE(pool, n, double);
    plan->directions = VP_TAKE(pool, n * 2 * setup->options.antennas, double);
    vp_layers_reserve(&plan->layers, n, pool);
    if (setup->scheme.reduction != VP_REDUCTION_NONE) {
        vp_layers_reserve(&plan->reduced, n, pool);
        vp_transform_reserve(&plan->transform, n, setup->options.isa, pool);
    }
}

vp_plan *vp_plans_reserve(const vp_setup *setup, size_t count, size_t filter_floats,
                          vp_pool *pool) {
    const size_t rows = setup->options.users, by_row = rows * sizeof(int),
                 by_part = 2 * rows * sizeof(double);
    const size_t uncertain = setup->options.assumed_error > 0 ? setup->options.user_count : 0;
    const size_t kept_bytes =
        (setup->scheme.mmse && !vp_has_beams(setup)) || setup->combiner_width || uncertain
            ? vp_channel_bytes(setup)
            : 0;
    vp_plan *plans = VP_TAKE(pool, count, vp_plan);
    vp_stream *streams = vp_pool_take(pool, count, setup->max_served * sizeof *streams);
    char *channels = vp_pool_take(pool, count, kept_bytes);
    const size_t entries = rows * setup->combiner_width;
    double complex *combiners = vp_pool_take(pool, count, entries * sizeof *combiners);
    double *noise = vp_pool_take(pool, count, uncertain * sizeof *noise);
    float *filters = vp_pool_take(pool, count, filter_floats * sizeof *filters);
    int *order = vp_pool_take(pool, count, by_row), *qam = vp_pool_take(pool, count, by_row);
    double *gain = vp_pool_take(pool, count, by_part), *sigma = vp_pool_take(pool, count, by_part),
           *d = vp_pool_take(pool, count, by_part);
    bool *modulo = vp_pool_take(pool, count, rows * sizeof *modulo);
    double *whole = vp_pool_take(pool, count, setup->scheme.shaping ? 2 * by_part : 0);
    for (size_t i = 0; i < count && !pool->failed; i++) {
        if (setup->scheme.shaping) {
            plans[i].whole.gain = whole + 4 * i * rows;
            plans[i].whole.sigma = plans[i].whole.gain + 2 * rows;
        }
        plans[i].streams = streams + i * setup->max_served;
        plans[i].channel = kept_bytes ? channels + i * kept_bytes : NULL;
        plans[i].combiners = entries ? combiners + i * entries : NULL;
        plans[i].noise = uncertain ? noise + i * uncertain : NULL;
        plans[i].link =
            (vp_link_arrays){order + i * rows,     qam + i * rows,   gain + 2 * i * rows,
                             sigma + 2 * i * rows, d + 2 * i * rows, modulo + i * rows};
        if (filter_floats)
            plans[i].filter = filters + i * filter_floats;
        else
            reserve_general_form(&plans[i], setup, pool);
    }
    return plans;
}

void vp_clear_link(const vp_setup *setup, const vp_schedule *schedule, const vp_plan *plan) {
    const vp_link_arrays link = plan->link;
    const size_t rows = setup->options.users;
    const bool has_modulo = vp_has_modulo(setup);
    for (size_t row = 0; row < rows; row++) {
        link.order[row] = -1;
        link.modulo[row] = has_modulo && schedule->modulo[row];
    }
    memcpy(link.qam, schedule->qam, rows * sizeof *link.qam);
    memset(link.gain, 0, 2 * rows * sizeof *link.gain);
    memset(link.sigma, 0, 2 * rows * sizeof *link.sigma);
    memset(link.d, 0, 2 * rows * sizeof *link.d);
}

void vp_link_users(const vp_setup *setup, const vp_schedule *schedule, const vp_plan *plan) {
    const bool has_modulo = vp_has_modulo(setup);
    if (plan->count < setup->options.users)
        vp_clear_link(setup, schedule, plan);
    for (size_t place = 0; place < plan->count; place++)
        vp_link_stream(plan->link, place, plan->streams[place], has_modulo);
}

static void exchange_rows(void *array, size_t row_bytes, size_t first, size_t second) {
    char *a = (char *)array + first * row_bytes, *b = (char *)array + second * row_bytes;
    for (size_t i = 0; i < row_bytes; i++) {
        const char held = a[i];
        a[i] = b[i];
        b[i] = held;
    }
}

static void move_stream(const vp_setup *setup, vp_plan *plan, size_t from, size_t to) {
    const vp_link_arrays *link = &plan->link;
    exchange_rows(plan->channel, vp_channel_bytes(setup) / setup->options.users, from, to);
    exchange_rows(plan->combiners, setup->combiner_width * sizeof *plan->combiners, from, to);
    exchange_rows(link->qam, sizeof *link->qam, from, to);
    exchange_rows(link->modulo, sizeof *link->modulo, from, to);
    exchange_rows(link->gain, 2 * sizeof *link->gain, from, to);
    exchange_rows(link->sigma, 2 * sizeof *link->sigma, from, to);
    exchange_rows(link->d, 2 * sizeof *link->d, from, to);
    for (size_t place = 0; place < plan->count; place++)
        if ((size_t)plan->streams[place].row == from)
            link->order[place] = plan->streams[place].row = (int)to;
}

bool vp_close_gaps(const vp_setup *setup, vp_plan *plan) {
    bool moved = false;
    for (size_t user = 0; user < setup->options.user_count; user++) {
        size_t vacant = setup->first_row[user];
        for (size_t row = vacant; row < setup->first_row[user + 1]; row++) {
            if (plan->link.gain[2 * row] == 0)
                continue;
            if (row != vacant) {
                move_stream(setup, plan, row, vacant);
                moved = true;
            }
            vacant++;
        }
    }
    return moved;
}

vp_shaping vp_row_shaping(const vp_setup *setup, const vp_plan *plan, size_t row) {
    for (size_t place = 0; setup->scheme.shaping && place < plan->count; place++)
        if ((size_t)plan->streams[place].row == row)
            return vp_shaping_of(setup, plan->streams[place]);
    return VP_SHAPING_NONE;
}
