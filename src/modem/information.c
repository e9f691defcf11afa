/* The mutual information of one real stream through the modulo channel. */
#include "vpkit/modem.h"

#include "base/numbers.h"

/* Below this deviation the wrapped tails weigh exp(-1 / (8 sigma^2)) < 1e-15. */
#define UNWRAPPED_BELOW 0.06
/* Above this one, the first Fourier term of the density is exact to rounding. */
#define ALMOST_FLAT_ABOVE 0.95
/* Up to here three images of the bell give the density; from here on, its Fourier series. */
#define IMAGES_BELOW 0.12

enum { MAX_HARMONICS = 12 };

/* The wrapped normal density at x in [0, 0.5], less 1. */
static double excess_from_images(double sigma, double x) {
    const double rate = -0.5 / vp_square(sigma);
    const double sum =
        exp(rate * x * x) + exp(rate * vp_square(1 - x)) + exp(rate * vp_square(1 + x));
    return sum / (sigma * sqrt(2 * VP_PI)) - 1;
}

/* The same as 2 sum_k q^(k^2) cos(2 pi k x), with q = exp(-2 pi^2 sigma^2). */
static double excess_from_harmonics(double q, double x) {
    const double first = cos(2 * VP_PI * x);
    double cosine = first, previous = 1, amplitude = q, ratio = q, sum = 0;
    for (int k = 1; k <= MAX_HARMONICS && amplitude > 1e-17 * q; k++) {
        sum += amplitude * cosine;
        const double next = 2 * first * cosine - previous;
        previous = cosine;
        cosine = next;
        ratio *= q * q;
        amplitude *= ratio;
    }
    return 2 * sum;
}

/* p ln p - (p - 1) for p = 1 + excess. The second term integrates to 0, and removes a cancellation.
 */
static double divergence(double excess) {
    if (fabs(excess) < 1e-4)
        return vp_square(excess) * (0.5 - excess / 6 + vp_square(excess) / 12);
    return excess > -1 ? (1 + excess) * log1p(excess) - excess : 1;
}

/* -h(Mod(noise)) in bits. */
static double uniform_information(double sigma) {
    if (sigma < UNWRAPPED_BELOW)
        return -log2(sigma * sqrt(2 * VP_PI * VP_E));
    const double variance = vp_square(sigma), q = exp(-2 * VP_PI * VP_PI * variance);
    if (!(sigma < ALMOST_FLAT_ABOVE))
        return q * q / VP_LN2;
    /* The integrand is periodic, so the midpoint rule on M points errs by about exp(-2 pi^2 sigma^2
     * M^2) within the bell and exp(-2 pi^2 sigma^2 M - 1 / (8 sigma^2)) where its tails meet. This
     * M puts both near 1e-15; symmetry halves it. */
    const double for_tails = (35 - 1 / (8 * variance)) / (4 * VP_PI * VP_PI * variance);
    const int points = 3 + (int)fmax(0.7 / sigma, for_tails);
    double sum = 0;
    for (int i = 0; i < points; i++) {
        const double x = (i + 0.5) / (2 * points);
        sum += divergence(sigma < IMAGES_BELOW ? excess_from_images(sigma, x)
                                               : excess_from_harmonics(q, x));
    }
    return sum / (points * VP_LN2);
}

double vp_stream_information(double sigma, int levels) {
    if (levels <= 0)
        return uniform_information(sigma);
    if (levels * sigma < UNWRAPPED_BELOW)
        return log2(levels);
    /* With PAM the received density has period 1 / levels, and within one period it is the wrapped
     * normal of deviation levels * sigma. */
    return uniform_information(sigma) - uniform_information(levels * sigma);
}
