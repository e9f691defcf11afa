/* The inside of the precoder object. */
#ifndef VP_PRECODE_OBJECT_H
#define VP_PRECODE_OBJECT_H

#include "base/error.h"
#include "precode/thp.h"
#include "rate/design.h"
#include "vpkit/precoder.h"

struct vp_precoder {
    vp_pool pool;
    vp_designer designer;
    size_t max_channels;
    size_t count; /* channels that are set */
    uint64_t first,
        next_first; /* the number of this batch's first channel, and of the next one's */
    double sqrt_power, next_sqrt_power;

    /* By channel. Each link points into the arrays after it. */
    vp_link *links;
    int *order, *qam;
    double *gain, *sigma, *d;

    /* The general path keeps a plan for each channel. The tuned path, which has `kernels`, keeps a
     * filter for each, and one plan for the channels that it leaves to the double code. */
    vp_plan *plans;
    const vp_thp_kernels *kernels;
    bool factors_in_lanes;
    vp_thp_shape shape;
    float *filters, *lane_d;
    void *scratch;
};

static inline const vp_options *vp_precoder_options(const vp_precoder *precoder) {
    return &precoder->designer.planner.setup.options;
}

static inline vp_status vp_precoder_require_channels(const vp_precoder *precoder, vp_error *error) {
    VP_REQUIRE(precoder, error);
    return precoder->count ? VP_OK
                           : VP_FAIL(error, VP_ERROR_ARGUMENT, "the precoder has no channels yet");
}

/* The dither on one user's symbol, as Re and Im; zeros without that option. */
void vp_precoder_dither(const vp_precoder *precoder, size_t channel, size_t user, size_t time,
                        double dither[2]);

/* vp_precoder_receive for data of either precision. */
vp_status vp_precoder_receive_as(const vp_precoder *precoder, vp_precision precision,
                                 const void *received, size_t length, void *symbols,
                                 vp_error *error);

/* For simulations, which plan one channel many times. The first call takes the channel. The second
 * plans it at the power that was last set, for these users, or for those that selection chooses if
 * `users` is NULL. */
vp_status vp_precoder_hold(vp_precoder *precoder, const void *channel, uint64_t number,
                           vp_error *error);
vp_status vp_precoder_revise(vp_precoder *precoder, const int *users, size_t count,
                             vp_error *error);

/* After that: sets the link's sigma and the designer's user_rates to those on the true channel. */
void vp_precoder_assess(vp_precoder *precoder);

#endif
