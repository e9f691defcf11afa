/* Soft demapping on the modulo channel, where the noise is a wrapped Gaussian. */
#include "modem/qam.h"

#include "base/error.h"
#include "base/numbers.h"

/* Past this deviation every LLR is below 1e-11. */
#define FLAT_ABOVE 1.2
/* Below this one every LLR is at its limit, unless the value lies between two points. */
#define LEAST_SIGMA 1e-9
#define NEGLIGIBLE 1e-12
/* exp(-100), which limits an LLR to 100. */
#define LEAST_LIKELIHOOD 3.720075976020836e-44

/* The likelihood of each point, with its images, over that of the nearest. Along the endless row
 * of points each differs from the last by a ratio, which itself shrinks by a constant factor. */
static void weigh_points(int levels, double received, double sharpness, double shrink,
                         double *likelihood) {
    const double position = (received - vp_round(received) + 0.5) * levels - 0.5;
    const int nearest = (int)vp_round(position), wrap = levels - 1;
    for (int i = 0; i < levels; i++)
        likelihood[i] = i == (nearest & wrap);
    for (int side = -1; side <= 1; side += 2) {
        double ratio = exp(-sharpness * (1 - 2 * side * (position - nearest))), weight = ratio;
        for (int step = 1; weight > (2 * step <= levels + 2 ? LEAST_LIKELIHOOD : NEGLIGIBLE);
             step++) {
            likelihood[(nearest + side * step) & wrap] += weight;
            weight *= ratio *= shrink;
        }
    }
}

void vp_demap_axis(int levels, const uint8_t *labels, double sigma, const double *received,
                   size_t count, size_t pitch, float *llrs) {
    const size_t depth = (size_t)ilogb(levels);
    const double sharpness = 0.5 / vp_square(levels * fmax(sigma, LEAST_SIGMA)),
                 shrink = exp(-2 * sharpness);
    double likelihood[VP_MAX_LEVELS] = {0}, by_label[VP_MAX_LEVELS] = {0};
    for (size_t t = 0; t < count; t++) {
        if (sigma < FLAT_ABOVE)
            weigh_points(levels, received[2 * t], sharpness, shrink, likelihood);
        for (int i = 0; i < levels; i++)
            by_label[labels[i]] = sigma < FLAT_ABOVE ? likelihood[i] : 1;
        /* Summing out the last bit of the labels leaves those of half the size. */
        for (size_t bit = depth; bit-- > 0;) {
            double zero = LEAST_LIKELIHOOD, one = LEAST_LIKELIHOOD;
            for (size_t i = 0; i < (size_t)1 << bit; i++) {
                zero += by_label[2 * i];
                one += by_label[2 * i + 1];
                by_label[i] = by_label[2 * i] + by_label[2 * i + 1];
            }
            llrs[t * pitch + 2 * bit] = (float)log(zero / one);
        }
    }
}

vp_status vp_check_received(const double *received, size_t count, const double sigma[2],
                            vp_error *error) {
    VP_REQUIRE(received, error);
    if (sigma && !(sigma[0] >= 0 && sigma[1] >= 0))
        return VP_FAIL(error, VP_ERROR_ARGUMENT,
                       "the noise deviations are %g and %g, but must not be negative", sigma[0],
                       sigma[1]);
    for (size_t i = 0; i < 2 * count; i++)
        if (vp_flaw(received[i]))
            return VP_FAIL(error, VP_ERROR_DATA, "received value %zu is %s", i / 2,
                           vp_flaw(received[i]));
    return VP_OK;
}

vp_status vp_qam_demap(int qam, const double *received, size_t count, const double sigma[2],
                       float *llrs, vp_error *error) {
    VP_TRY(vp_check_qam(qam, error));
    VP_REQUIRE(sigma, error);
    VP_REQUIRE(llrs, error);
    VP_TRY(vp_check_received(received, count, sigma, error));
    const int levels = vp_qam_levels(qam);
    uint8_t labels[VP_MAX_LEVELS];
    for (int i = 0; i < levels; i++)
        labels[i] = (uint8_t)vp_pam_label(levels, i);
    for (size_t part = 0; part < 2 && count > 0; part++)
        vp_demap_axis(levels, labels, sigma[part], received + part, count, (size_t)vp_qam_bits(qam),
                      llrs + part);
    return VP_OK;
}
