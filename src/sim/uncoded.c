/* The uncoded link: Gray QAM and hard decisions. */
#include "sim/air.h"

#include "vpkit/modem.h"

#include <string.h>

/* Plain QAM has a cheaper way to its decisions than the signs of its LLRs. */
static vp_status count_errors(vp_air *air, const vp_precoder *precoder, size_t user, size_t *errors,
                              size_t *bits, vp_error *error) {
    const int qam = precoder->links->qam[user];
    const size_t count = (size_t)vp_shaping_bits(vp_shaping_of(precoder), qam) * air->length;
    if (vp_shaping_of(precoder)) {
        VP_TRY(vp_air_demap(air, precoder, user, error));
        for (size_t i = 0; i < count; i++)
            air->bits[i] = air->llrs[i] < 0;
    } else {
        VP_TRY(vp_qam_decide(qam, air->received + 2 * user * air->length, air->length, air->bits,
                             error));
    }
    for (size_t i = 0; i < count; i++)
        *errors += air->bits[i] != vp_air_data(air, user)[i];
    *bits += count;
    return VP_OK;
}

vp_status vp_send_uncoded(vp_air *air, vp_precoder *precoder, vp_outcome *outcome,
                          vp_error *error) {
    const vp_link *link = precoder->links;
    VP_TRY(vp_precoder_revise(precoder, NULL, 0, error));
    vp_precoder_assess(precoder);
    memset(air->symbols, 0, 2 * air->users * air->length * sizeof *air->symbols);
    for (const int *user = link->order; user < link->order + link->served; user++)
        VP_TRY(vp_air_map(air, precoder, (size_t)*user, vp_air_data(air, (size_t)*user), error));
    VP_TRY(vp_air_send(air, precoder, error));
    size_t errors = 0, bits = 0;
    for (const int *user = link->order; user < link->order + link->served; user++)
        VP_TRY(count_errors(air, precoder, (size_t)*user, &errors, &bits, error));
    memcpy(outcome->user_rates, precoder->designer.user_rates, air->users * sizeof(double));
    vp_note_link(precoder, air->length, outcome);
    outcome->errors = (double)errors;
    outcome->ber = bits ? (double)errors / (double)bits : NAN;
    return VP_OK;
}
