/* One block over the air: precoder, channel, noise and the modulo receivers. */
#ifndef VP_SIM_AIR_H
#define VP_SIM_AIR_H

#include "precode/object.h"

/* What all schemes of a simulator share in a trial. */
typedef struct vp_air {
    size_t users, antennas, length;
    uint64_t seed, trial;
    double *channel;  /* K x N */
    double *estimate; /* likewise: what the schemes see */
    double *noise;    /* K x T */
    uint8_t *data;    /* K rows of VP_MAX_SYMBOL_BITS T random bits */

    double *symbols;         /* K x T, to be sent */
    double *received;        /* K x T, after the modulo */
    uint8_t *bits;           /* of one user */
    float *llrs;             /* likewise */
    void *narrowed, *signal; /* in a scheme's precision */
} vp_air;

enum { VP_MAX_SYMBOL_BITS = 10 };

/* What a scheme achieved in one trial at one power. */
typedef struct vp_outcome {
    double *user_rates;
    double served, nodes, ber, bler, errors, information;
    bool fell_back, budget_spent;
} vp_outcome;

void vp_air_reserve(vp_air *air, vp_pool *pool);

/* Draws the noise and the data of air->trial. */
void vp_air_draw(vp_air *air);

static inline const uint8_t *vp_air_data(const vp_air *air, size_t user) {
    return air->data + user * VP_MAX_SYMBOL_BITS * air->length;
}

/* Complex doubles in a scheme's precision; valid until the next call. */
const void *vp_air_narrow(vp_air *air, vp_precision precision, const double *values, size_t count);

static inline vp_shaping vp_shaping_of(const vp_precoder *precoder) {
    return precoder->designer.planner.setup.scheme.shaping;
}

/* From bits to a user's row of air->symbols, and from that of air->received to air->llrs. */
vp_status vp_air_map(vp_air *air, const vp_precoder *precoder, size_t user, const uint8_t *bits,
                     vp_error *error);
vp_status vp_air_demap(vp_air *air, const vp_precoder *precoder, size_t user, vp_error *error);

/* From air->symbols to air->received, through the precoder's one channel. */
vp_status vp_air_send(vp_air *air, vp_precoder *precoder, vp_error *error);

/* Notes who the precoder serves, and what its searches did in the last block. */
void vp_note_link(const vp_precoder *precoder, size_t length, vp_outcome *outcome);

/* Sends the data as it is, and counts the bit errors. */
vp_status vp_send_uncoded(vp_air *air, vp_precoder *precoder, vp_outcome *outcome, vp_error *error);

#endif
