/* The uncoded link: Gray QAM and hard decisions. */
#include "sim/air.h"

#include "vpkit/modem.h"

#include <string.h>

static size_t count_errors(const vp_air *air, size_t user, int qam) {
    const size_t width = (size_t)vp_qam_bits(qam);
    size_t errors = 0;
    for (size_t t = 0; t < air->length; t++) {
        uint8_t decided[VP_MAX_SYMBOL_BITS];
        vp_qam_decide(qam, air->received + 2 * (user * air->length + t), 1, decided, NULL);
        for (size_t i = 0; i < width; i++)
            errors += decided[i] != vp_air_data(air, user)[t * width + i];
    }
    return errors;
}

vp_status vp_send_uncoded(vp_air *air, vp_precoder *precoder, vp_outcome *outcome,
                          vp_error *error) {
    const vp_link *link = precoder->links;
    VP_TRY(vp_precoder_revise(precoder, NULL, 0, error));
    memset(air->symbols, 0, 2 * air->users * air->length * sizeof *air->symbols);
    for (const int *user = link->order; user < link->order + link->served; user++)
        VP_TRY(vp_qam_map(link->qam[*user], vp_air_data(air, (size_t)*user), air->length,
                          air->symbols + 2 * (size_t)*user * air->length, error));
    VP_TRY(vp_air_send(air, precoder, error));
    size_t errors = 0, bits = 0;
    for (const int *user = link->order; user < link->order + link->served; user++) {
        errors += count_errors(air, (size_t)*user, link->qam[*user]);
        bits += (size_t)vp_qam_bits(link->qam[*user]) * air->length;
    }
    vp_rate_plan(&precoder->designer, precoder->plans, VP_METRIC_MI);
    memcpy(outcome->user_rates, precoder->designer.user_rates, air->users * sizeof(double));
    vp_note_link(precoder, air->length, outcome);
    outcome->errors = (double)errors;
    outcome->ber = bits ? (double)errors / (double)bits : NAN;
    return VP_OK;
}
