/* Trial plans for a few channels at once, each in a lane.
 *
 * The choices that depend on a rate, who is served and with which constellation, are written once,
 * over this interface. Behind it the stages run in double on one channel (double_stages.c), or in
 * float32 on a vector of channels (float_stages_kernel.c). No lane's result depends on another. */
#ifndef VP_DESIGN_TRIALS_H
#define VP_DESIGN_TRIALS_H

#include "plan/plan.h"
#include "simd/variants.h"

typedef struct vp_trials vp_trials;

typedef struct vp_stages {
    size_t lanes;
    /* The float32 stages are "rough", and leave a doubtful channel to the "exact" ones in double,
     * which also report all errors. */
    bool is_rough;
    double tie;        /* the share by which one subset's rate must beat another's */
    double least_gain; /* the bits by which a constellation must beat the present one */

    /* Starts on the channels of `trials`, the first of which has this number. */
    vp_status (*load)(vp_trials *trials, uint64_t number, vp_error *error);
    /* Orders and factors each lane's streams, and sets D and `viable`. */
    vp_status (*factor)(vp_trials *trials, vp_error *error);
    /* Finds the energy and the deviations for the streams' constellations; NULL if `factor` has. */
    void (*measure)(vp_trials *trials);
    /* Improves a measured trial, for -dopt; may be NULL. */
    vp_status (*refine)(vp_trials *trials, vp_error *error);
    /* Sets `rates` for a measured trial. */
    void (*rate)(vp_trials *trials, vp_metric metric);
    /* Makes the trials of these lanes their plans. */
    void (*keep)(vp_trials *trials, const bool *kept);
} vp_stages;

/* Trials that differ only in their last stream are siblings, and can share the products of the
 * other streams. The first of them is the eldest. */
typedef enum vp_kinship { VP_TRIAL_ALONE = 0, VP_TRIAL_ELDEST, VP_TRIAL_SIBLING } vp_kinship;

struct vp_trials {
    const vp_stages *stages;
    const vp_setup *setup;
    const vp_schedule *schedule;

    size_t lanes;         /* that are in use */
    const char *channels; /* lanes x K x N, in the caller's precision */
    vp_plan *plans;       /* by lane */

    /* With VP_MODULO_AUTO, selection may hold the trials to VP_MODULO_ALL or VP_MODULO_NONE. */
    vp_modulo_rule held_to;

    /* Whether the stages save work on siblings. They then find the order themselves. */
    bool shares_work;
    vp_kinship kinship;

    size_t count; /* of the streams in every lane */
    vp_stream *streams[VP_MAX_LANES];
    bool viable[VP_MAX_LANES];  /* the streams are independent */
    double rates[VP_MAX_LANES]; /* weighted sums */
};

/* Puts trials->count streams into a lane. */
static inline void vp_propose(vp_trials *trials, size_t lane, const vp_stream *streams) {
    vp_arrange_streams(trials->setup, streams, trials->count, trials->streams[lane]);
}

#endif
