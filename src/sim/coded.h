/* The coded link: LDPC, Gray QAM, the air, soft demapping and decoding. */
#ifndef VP_SIM_CODED_H
#define VP_SIM_CODED_H

#include "sim/air.h"
#include "vpkit/ldpc.h"
#include "vpkit/simulate.h"

typedef struct vp_mcs {
    int bits_per_symbol;
    double rate_in_1024;
} vp_mcs;

typedef struct vp_mcs_table {
    const vp_mcs *entries;
    size_t count;
} vp_mcs_table;

extern const vp_mcs_table vp_mcs_tables[3];

/* A constellation with a code that fills one block of it. */
typedef struct vp_format {
    int qam;
    size_t k;
    vp_ldpc *code;
} vp_format;

typedef enum vp_adaptation {
    VP_ADAPT_NOT = 0,    /* the constellations of the options */
    VP_ADAPT_BY_RESULT,  /* the paper's: the largest that turn out to decode */
    VP_ADAPT_BY_FORECAST /* an MCS from the predicted information */
} vp_adaptation;

enum { VP_MAX_FORMATS = 29 };

typedef struct vp_coded_link {
    vp_air *air;
    vp_precoder *precoder;
    vp_adaptation adaptation;
    bool single_user;
    double margin; /* on the noise deviation, in a forecast */
    vp_format formats[VP_MAX_FORMATS];
    size_t format_count;

    /* One attempt: who is served, and by user, how and with what result. */
    int *users;
    size_t count;
    size_t *format;
    bool *decoded;

    int *candidates;

} vp_coded_link;

void vp_coded_reserve(vp_coded_link *link, vp_air *air, vp_pool *pool);

/* Takes over the choice of constellations from the precoder. */
vp_status vp_coded_start(vp_coded_link *link, vp_precoder *precoder, const vp_simulation *settings,
                         vp_error *error);
void vp_coded_stop(vp_coded_link *link);

/* Plans the attempt, and leaves each user's mutual information in the designer's user_rates. */
vp_status vp_coded_plan(vp_coded_link *link, vp_error *error);

/* Sends a planned attempt. The outcome gets it if it delivers more than `*best` bits, which is then
 * raised. `*best` starts below 0. */
vp_status vp_coded_send(vp_coded_link *link, double *best, vp_outcome *outcome, vp_error *error);

/* Chooses formats by the link's rule, and sends. */
vp_status vp_send_coded(vp_coded_link *link, vp_outcome *outcome, vp_error *error);

#endif
