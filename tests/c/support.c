#include "support.h"

#include <lapacke.h>
#include <stdlib.h>

vp_error last_error;

void check_near(double actual, double expected, double tolerance, const char *text,
                const char *file, int line) {
    if (fabs(actual - expected) <= tolerance)
        return;
    print_error("%s is %.17g, not within %g of %.17g\n", text, actual, tolerance, expected);
    _fail(file, line);
}

void check_status(vp_status actual, vp_status expected, const char *words, const char *file,
                  int line) {
    if (actual == expected && (actual == VP_OK || strstr(last_error.message, words)))
        return;
    print_error("%s (%s), instead of %s with '%s'\n", vp_status_text(actual),
                actual == VP_OK ? "" : last_error.message, vp_status_text(expected), words);
    _fail(file, line);
}

uint64_t rounds(uint64_t usual) {
    const char *effort = getenv("VPKIT_TEST_EFFORT");
    const uint64_t factor = effort ? strtoull(effort, NULL, 10) : 1;
    return usual * (factor ? factor : 1);
}

channel rayleigh(size_t users, size_t antennas, uint64_t seed) {
    channel result = {users, antennas, {0}};
    vp_random_normal((vp_draw){seed, 0, VP_DRAW_CHANNEL, 0}, 0, users * antennas,
                     (double *)result.h);
    return result;
}

channel correlated(size_t users, size_t antennas, uint64_t seed) {
    channel result = rayleigh(users, antennas, seed);
    for (size_t i = 0; i < users * antennas; i++)
        result.h[i] = (10 + result.h[i]) / sqrt(101);
    return result;
}

vp_options options_for(const channel *link, const char *scheme) {
    vp_options options;
    vp_options_init(&options, sizeof options);
    options.users = link->users;
    options.antennas = link->antennas;
    options.scheme = scheme;
    options.power_db = 40;
    options.samples = 50;
    return options;
}

block precode(const channel *link, const vp_options *options, uint64_t seed) {
    block result = {0};
    vp_precoder *precoder = NULL;
    vp_link made = VP_LINK_INIT;
    vp_random_uniform((vp_draw){seed, 0, VP_DRAW_SYMBOLS, 0}, 0, link->users * BLOCK,
                      (double *)result.s);
    assert_ok(vp_precoder_create(options, 1, &precoder, &last_error));
    assert_ok(vp_precoder_set_channels(precoder, link->h, 1, &last_error));
    assert_ok(vp_precoder_apply(precoder, result.s, BLOCK, result.x, result.a, &last_error));
    assert_ok(vp_precoder_get_link(precoder, 0, &made, &last_error));
    for (size_t i = 0; i < 2 * link->users; i++) {
        result.gain[i] = made.gain[i];
        result.d[i] = made.d[i];
        result.order[i / 2] = made.order[i / 2];
    }
    result.energy = made.energy;
    result.nodes = made.nodes;
    vp_precoder_destroy(precoder);
    return result;
}

bool same_perturbation(const block *left, const block *right, size_t users) {
    for (size_t i = 0; i < users * BLOCK; i++)
        if (left->a[i] != right->a[i])
            return false;
    return true;
}

rates rate_with(const channel *link, const vp_options *options) {
    rates result = {.total = VP_RATE_INIT};
    vp_rater *rater = NULL;
    assert_ok(vp_rater_create(options, &rater, &last_error));
    assert_ok(vp_rater_set_channel(rater, link->h, 0, &last_error));
    assert_ok(vp_rater_evaluate(rater, options->power_db, &result.total, &last_error));
    for (size_t k = 0; k < link->users; k++) {
        result.user[k] = result.total.user_rates[k];
        result.qam[k] = result.total.qam[k];
    }
    vp_rater_destroy(rater);
    return result;
}

double hsnr_of(const channel *link, const char *scheme) {
    vp_options options = options_for(link, scheme);
    options.metric = VP_METRIC_HSNR;
    return rate_with(link, &options).total.sum_rate;
}

void pseudo_inverse(const channel *link, double complex *inverse) {
    channel copy = *link;
    const int users = (int)link->users, antennas = (int)link->antennas;
    for (int i = 0; i < antennas * users; i++)
        inverse[i] = i / users == i % users;
    assert_int_equal(LAPACKE_zgels(LAPACK_ROW_MAJOR, 'N', users, antennas, users, copy.h, antennas,
                                   inverse, users),
                     0);
}

double log2_gram_determinant(const channel *link) {
    channel copy = *link;
    double singular[MOST], spare[MOST], sum = 0;
    assert_int_equal(LAPACKE_zgesvd(LAPACK_ROW_MAJOR, 'N', 'N', (int)link->users,
                                    (int)link->antennas, copy.h, (int)link->antennas, singular,
                                    NULL, MOST, NULL, MOST, spare),
                     0);
    for (size_t k = 0; k < link->users; k++)
        sum += 2 * log2(singular[k]);
    return sum;
}
