/* From symbols or labels to the transmit signal. */
#include "precode/precoder.h"

#include "base/error.h"
#include "base/sized.h"
#include "filter/general.h"
#include "precode/data_check.h"

#include <string.h>

/* The limit on iq_scale and on iq_scale sqrt(P), which keeps the scaled filter within float32. */
#define IQ_SCALE_RANGE 1e30

/* A call with more symbols and samples than this (8 MB in float32) is taken to outgrow the
 * cache, and one with three times as many to dwarf it. */
enum { CACHED_NUMBERS = 1 << 20 };

/* The most channels that the kernel gets at once. A run that it ends early is gathered again. */
enum { LONGEST_RUN = 64 };

/* Writes the zeros of the rows that are not served, and of the signal if none is. */
static void clear_outputs(const vp_options *options, const vp_plan *plan, const vp_block *block) {
    const size_t row_bytes = block->length * vp_complex_size(options->precision);
    if (block->perturbation)
        memset(block->perturbation, 0, options->users * row_bytes);
    if (plan->count > 0)
        return;
    if (block->iq)
        memset(block->iq, 0, options->antennas * block->length * 2 * sizeof *block->iq);
    else
        memset(block->signal, 0, options->antennas * row_bytes);
}

static vp_block block_of(const vp_options *options, vp_block block, size_t channel) {
    return vp_block_of(block, options->users, options->antennas,
                       vp_complex_size(options->precision), channel);
}

static void count_nodes(const vp_options *options, vp_plan *plan, size_t length) {
    plan->nodes = options->count_nodes ? 2 * plan->count * length : 0;
}

/* Sends the first of `left` channels through its float32 filter. If it serves all rows, so that
 * the kernel checks all data, the next ones that do go with it. `sent` counts them all. */
static vp_status send_run(vp_worker *worker, vp_plan *plans, size_t left, const vp_block *block,
                          size_t *sent, uint64_t *clipped, vp_error *error) {
    const vp_options *options = &worker->precoder->setup.options;
    const bool serves_all = plans->count == options->users;
    const size_t most = serves_all ? vp_min_size(left, LONGEST_RUN) : 1;
    vp_channel_run run = {plans, 0, left};
    do
        count_nodes(options, plans + run.count++, block->length);
    while (run.count < most && plans[run.count].count == plans->count);
    const size_t passed = worker->kernels->send(&worker->filter, run, block, clipped);
    *sent = vp_min_size(passed + 1, run.count);
    if (passed == run.count && serves_all)
        return VP_OK;
    /* The kernel's check is incomplete: it skips rows that are not served, and also flags -0.5,
     * which is valid. So vp_check_data decides those cases. */
    const vp_block last = block_of(options, *block, *sent - 1);
    return vp_check_data(options, plans + *sent - 1, &last, passed < run.count, error);
}

static vp_status send_one(vp_worker *worker, vp_plan *plan, const vp_block *block,
                          uint64_t *clipped, vp_error *error) {
    const vp_options *options = &worker->precoder->setup.options;
    clear_outputs(options, plan, block);
    VP_TRY(vp_check_data(options, plan, block, true, error));
    vp_double_stages *stages = &worker->planner.exact;
    if (!block->unperturbed)
        VP_TRY(vp_fit_to_block(stages, plan, block->length, error));
    if (plan->count > 0)
        return vp_send_general(&stages->perturber, &stages->signal, &stages->searched, plan, block,
                               clipped, error);
    return VP_OK;
}

static vp_status send_in_order(vp_worker *worker, size_t first, size_t count, const vp_block *block,
                               uint64_t *clipped, vp_error *error) {
    const vp_options *options = &worker->precoder->setup.options;
    for (size_t i = first; i < first + count;) {
        vp_plan *plan = worker->precoder->plans + i;
        const vp_block part = block_of(options, *block, i);
        size_t sent = 1;
        VP_TRY(plan->count > 0 && plan->filter
                   ? send_run(worker, plan, first + count - i, &part, &sent, clipped, error)
                   : send_one(worker, plan, &part, clipped, error));
        i += sent;
    }
    return VP_OK;
}

static vp_status check_block(const vp_precoder *precoder, const vp_block *block, vp_error *error) {
    const vp_setup *setup = &precoder->setup;
    const vp_schedule *schedule = &precoder->schedule;
    if (!block->symbols == !block->labels || !block->signal == !block->iq)
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "a block needs either symbols or labels, and either signal or iq");
    if (block->iq && !(block->iq_scale >= 1 / IQ_SCALE_RANGE &&
                       block->iq_scale * fmax(1, schedule->sqrt_power) <= IQ_SCALE_RANGE))
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "iq_scale is %g, but must be from 1e-30 to 1e30, and to 1e30 / sqrt(P)",
                       block->iq_scale);
    if (!block->iq && block->iq_scale != 0)
        return VP_FAIL(error, VP_ERROR_ARGUMENT, "iq_scale is set, but the output is not iq");
    if (block->unperturbed && (block->labels || block->perturbation))
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "an unperturbed block takes symbols, and has no perturbation to report");
    if (block->unperturbed)
        return vp_check_ports(setup, error);
    if (block->labels)
        VP_TRY(vp_require_constellations(schedule, "labels", error));
    return setup->scheme.shaping
               ? vp_check_blocks(setup->scheme.shaping, setup->options.length, block->length, error)
               : VP_OK;
}

/* Shaping blocks on their way to the float32 kernel. */
typedef struct queue {
    vp_worker *worker;
    vp_bundle bundle;
    bool passed; /* the kernel has found no invalid symbol or label */
    uint64_t *clipped;
} queue;

static vp_status flush(queue *waiting, vp_error *error) {
    const vp_shaper *shaper = &waiting->worker->shaper;
    if (waiting->bundle.count > 0)
        waiting->passed &= shaper->kernels->send(shaper, &waiting->bundle, waiting->clipped);
    waiting->bundle.count = 0;
    return vp_check_stop(&waiting->worker->precoder->setup.search, error);
}

/* Sends the symbols `from` to `to` - 1 of these channels, in shaping blocks of `length`. */
static vp_status send_pieces(queue *waiting, size_t first, size_t count, const vp_block *block,
                             size_t from, size_t to, size_t length, vp_error *error) {
    const vp_precoder *precoder = waiting->worker->precoder;
    vp_bundle *bundle = &waiting->bundle;
    bundle->length = length;
    for (size_t i = first; i < first + count; i++) {
        for (size_t start = from; start < to && precoder->plans[i].count > 0; start += length) {
            bundle->pieces[bundle->count++] = (vp_piece){
                precoder->plans + i, block_of(&precoder->setup.options, *block, i), start};
            if (bundle->count == waiting->worker->shaper.capacity)
                VP_TRY(flush(waiting, error));
        }
    }
    return flush(waiting, error);
}

/* In float32, the whole shaping blocks of all channels go first, and then their shorter last
 * blocks. */
static vp_status send_shaped(vp_worker *worker, size_t first, size_t count, const vp_block *block,
                             uint64_t *clipped, vp_error *error) {
    const vp_options *options = &worker->precoder->setup.options;
    const size_t rest = block->length % options->length, whole = block->length - rest;
    vp_plan *plans = worker->precoder->plans;
    for (size_t i = first; i < first + count; i++) {
        const vp_block part = block_of(options, *block, i);
        VP_TRY(vp_fit_to_block(&worker->planner.exact, plans + i, block->length, error));
        clear_outputs(options, plans + i, &part);
        count_nodes(options, plans + i, block->length);
    }
    queue waiting = {.worker = worker, .passed = true, .clipped = clipped};
    VP_TRY(send_pieces(&waiting, first, count, block, 0, whole, options->length, error));
    VP_TRY(send_pieces(&waiting, first, count, block, whole, block->length, rest, error));
    for (size_t i = first; i < first + count; i++) {
        const vp_block part = block_of(options, *block, i);
        if (!waiting.passed || plans[i].count < options->users)
            VP_TRY(vp_check_data(options, plans + i, &part, !waiting.passed, error));
    }
    return VP_OK;
}

vp_status vp_worker_transmit(vp_worker *worker, size_t first, size_t count, const vp_block *block,
                             uint64_t *clipped, vp_error *error) {
    VP_REQUIRE(worker, error);
    VP_REQUIRE(block, error);
    const vp_precoder *precoder = worker->precoder;
    vp_block own = VP_BLOCK_INIT;
    VP_TRY(vp_require_plans(precoder, first, count, error));
    VP_TRY(vp_sized_read(&own, block, VP_SIZE_THROUGH(vp_block, perturbation), error));
    VP_TRY(check_block(precoder, &own, error));
    const vp_options *options = &precoder->setup.options;
    const size_t numbers = count * own.length * (options->users + options->antennas);
    worker->filter.outgrows_cache = numbers > CACHED_NUMBERS;
    worker->filter.dwarfs_cache = numbers > (size_t)3 * CACHED_NUMBERS;
    uint64_t counted = 0;
    VP_TRY(worker->shaper.kernels && !own.unperturbed
               ? send_shaped(worker, first, count, &own, &counted, error)
               : send_in_order(worker, first, count, &own, &counted, error));
    if (clipped)
        *clipped = counted;
    return VP_OK;
}

vp_status vp_precoder_transmit(vp_precoder *precoder, const vp_block *block, uint64_t *clipped,
                               vp_error *error) {
    VP_REQUIRE(precoder, error);
    return vp_worker_transmit(precoder->own, 0, precoder->count, block, clipped, error);
}

vp_status vp_precoder_apply(vp_precoder *precoder, const void *symbols, size_t length, void *signal,
                            void *perturbation, vp_error *error) {
    VP_REQUIRE(symbols, error);
    VP_REQUIRE(signal, error);
    const vp_block block = {.size = sizeof block,
                            .length = length,
                            .symbols = symbols,
                            .signal = signal,
                            .perturbation = perturbation};
    return vp_precoder_transmit(precoder, &block, NULL, error);
}
