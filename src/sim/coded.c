/* The formats of the coded link, and sending one attempt. */
#include "sim/coded.h"

#include "vpkit/modem.h"

#include <string.h>

void vp_coded_reserve(vp_coded_link *link, vp_air *air, vp_pool *pool) {
    link->air = air;
    link->users = VP_TAKE(pool, air->users, int);
    link->format = VP_TAKE(pool, air->users, size_t);
    link->decoded = VP_TAKE(pool, air->users, bool);
    link->candidates = VP_TAKE(pool, air->users, int);
}

static vp_status add_format(vp_coded_link *link, int qam, double rate,
                            const vp_simulation *settings, vp_error *error) {
    const int bits = vp_shaping_bits(vp_shaping_of(link->precoder), qam);
    vp_ldpc_options options;
    vp_ldpc_options_init(&options, sizeof options);
    options.n = settings->length * (size_t)bits;
    options.k = (size_t)(rate * (double)options.n + 0.5);
    options.base_graph = settings->base_graph;
    options.bits_per_symbol = bits;
    options.iterations = settings->iterations;
    const double most = settings->base_graph == 2 ? 3840 : 8448;
    if (options.k < 1 || (double)options.k > most)
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "%zu symbols of %d-QAM at code rate %.3g make %zu information bits, but a "
                       "code block has 1 to "
                       "%.0f; lengths from %.0f to %.0f would fit",
                       settings->length, qam, rate, options.k, most, ceil(0.5 / (rate * bits)),
                       floor(most / (rate * bits)));
    vp_format *format = &link->formats[link->format_count++];
    *format = (vp_format){qam, options.k, NULL};
    return vp_ldpc_create(&options, &format->code, error);
}

static vp_status add_formats(vp_coded_link *link, const vp_setup *setup,
                             const vp_simulation *settings, vp_error *error) {
    if (link->adaptation == VP_ADAPT_BY_FORECAST) {
        const vp_mcs_table *table = &vp_mcs_tables[settings->mcs_table - 1];
        for (const vp_mcs *mcs = table->entries + table->count; mcs-- > table->entries;)
            VP_TRY(add_format(link, 1 << mcs->bits_per_symbol, mcs->rate_in_1024 / 1024, settings,
                              error));
        return VP_OK;
    }
    /* From the largest down, so that a length that is too long is told the tightest limit. */
    for (int bits = VP_MAX_SYMBOL_BITS; bits > 0; bits -= 2) {
        bool wanted = link->adaptation == VP_ADAPT_BY_RESULT && bits <= 8;
        for (size_t k = 0; k < setup->options.users; k++) {
            if (setup->qam[k] == 1 << bits) {
                link->format[k] = link->format_count;
                wanted = true;
            }
        }
        if (wanted)
            VP_TRY(add_format(link, 1 << bits, settings->code_rate, settings, error));
    }
    return VP_OK;
}

vp_status vp_coded_start(vp_coded_link *link, vp_precoder *precoder, const vp_simulation *settings,
                         vp_error *error) {
    vp_setup *setup = &precoder->designer.planner.setup;
    if (settings->mcs_table && !setup->adaptive)
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "an MCS table chooses the constellations, so QAM must be adaptive");
    link->precoder = precoder;
    link->adaptation = settings->mcs_table ? VP_ADAPT_BY_FORECAST
                       : setup->adaptive   ? VP_ADAPT_BY_RESULT
                                           : VP_ADAPT_NOT;
    link->margin = pow(10, settings->margin_db / 20);
    setup->adaptive = false;
    return add_formats(link, setup, settings, error);
}

void vp_coded_stop(vp_coded_link *link) {
    for (size_t i = 0; i < link->format_count; i++)
        vp_ldpc_destroy(link->formats[i].code);
}

vp_status vp_coded_plan(vp_coded_link *link, vp_error *error) {
    vp_precoder *precoder = link->precoder;
    for (const int *user = link->users; user < link->users + link->count; user++)
        precoder->designer.planner.setup.qam[*user] = link->formats[link->format[*user]].qam;
    VP_TRY(vp_precoder_revise(precoder, link->users, link->count, error));
    vp_precoder_assess(precoder);
    return VP_OK;
}

static vp_status transmit(vp_coded_link *link, vp_error *error) {
    vp_air *air = link->air;
    memset(air->symbols, 0, 2 * air->users * air->length * sizeof *air->symbols);
    for (const int *user = link->users; user < link->users + link->count; user++) {
        const vp_format *format = &link->formats[link->format[*user]];
        VP_TRY(vp_ldpc_encode(format->code, vp_air_data(air, (size_t)*user), 1, air->bits, error));
        VP_TRY(vp_air_map(air, link->precoder, (size_t)*user, air->bits, error));
    }
    return vp_air_send(air, link->precoder, error);
}

static vp_status decode(vp_coded_link *link, size_t user, vp_error *error) {
    vp_air *air = link->air;
    const vp_format *format = &link->formats[link->format[user]];
    VP_TRY(vp_air_demap(air, link->precoder, user, error));
    VP_TRY(vp_ldpc_decode(format->code, air->llrs, 1, air->bits, NULL, NULL, error));
    link->decoded[user] = memcmp(air->bits, vp_air_data(air, user), format->k) == 0;
    return VP_OK;
}

static void keep(const vp_coded_link *link, vp_outcome *outcome) {
    const vp_air *air = link->air;
    memset(outcome->user_rates, 0, air->users * sizeof(double));
    vp_note_link(link->precoder, air->length, outcome);
    outcome->information = outcome->errors = 0;
    for (const int *user = link->users; user < link->users + link->count; user++) {
        if (link->decoded[*user])
            outcome->user_rates[*user] =
                (double)link->formats[link->format[*user]].k / (double)air->length;
        outcome->errors += !link->decoded[*user];
        outcome->information += link->precoder->designer.user_rates[*user];
    }
    outcome->bler = outcome->errors / (double)link->count;
}

vp_status vp_coded_send(vp_coded_link *link, double *best, vp_outcome *outcome, vp_error *error) {
    const double *weight = link->precoder->designer.planner.setup.weight;
    double delivered = 0;
    VP_TRY(transmit(link, error));
    for (const int *user = link->users; user < link->users + link->count; user++) {
        VP_TRY(decode(link, (size_t)*user, error));
        delivered +=
            link->decoded[*user] ? weight[*user] * (double)link->formats[link->format[*user]].k : 0;
    }
    if (delivered > *best) {
        *best = delivered;
        keep(link, outcome);
    }
    return VP_OK;
}
