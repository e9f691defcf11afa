/* What the paper proves about precoders and their rates. */
#include "support.h"

#include <lapacke.h>
#include <stdio.h>

#define SHAPING_LOSS log2(PI *exp(1) / 6)

static channel any_channel(uint64_t seed) {
    const size_t users = 3 + seed % 4;
    return (seed % 3 ? rayleigh : correlated)(users, users + seed / 4 % 2, seed);
}

/* Positive, and within a factor exp(spread / 2) of 1. */
static void random_weights(double weights[MOST], double spread, uint64_t seed) {
    vp_random_uniform((vp_draw){seed, 0, VP_DRAW_BITS, 0}, 0, MOST / 2, weights);
    for (size_t k = 0; k < MOST; k++)
        weights[k] = exp(spread * weights[k]);
}

/* Weights multiply D by their roots, so in a fixed order they reach any scaling. */
static rates with_weights(const channel *link, const char *scheme, const double *weights,
                          const int *order) {
    vp_options options = options_for(link, scheme);
    options.metric = VP_METRIC_HSNR;
    options.order = order ? VP_ORDER_EXPLICIT : VP_ORDER_MSE;
    options.explicit_order = order;
    options.weights = weights;
    return rate_with(link, &options);
}

static const int given_order[MOST] = {0, 1, 2, 3, 4, 5, 6, 7};

static void assert_other_scalings_lose(const channel *link, const char *scheme, double spread,
                                       uint64_t seed) {
    double weights[MOST];
    random_weights(weights, spread, seed);
    assert_true(with_weights(link, scheme, weights, given_order).total.sum_rate <
                with_weights(link, scheme, NULL, given_order).total.sum_rate);
}

TEST(modulo_of_a_uniform_symbol_plus_anything_is_uniform) {
    enum { DRAWS = 50000, BINS = 10 };
    double chi_squared[2] = {0}, counts[2][BINS] = {{0}};
    for (size_t i = 0; i < DRAWS; i++) {
        double s[2], other[2];
        vp_random_uniform((vp_draw){1, 0, VP_DRAW_SYMBOLS, 0}, i, 1, s);
        vp_random_normal((vp_draw){1, 0, VP_DRAW_NOISE, 0}, i, 1, other);
        const double added = 3.3 + 0.1 * other[0] * other[0];
        counts[0][(int)((vp_modulo(s[0] + added) + 0.5) * BINS)]++;
        counts[1][(int)((vp_modulo(0.9 * s[0] + added) + 0.5) * BINS)]++;
    }
    for (int i = 0; i < 2 * BINS; i++)
        chi_squared[i / BINS] +=
            pow(counts[i / BINS][i % BINS] * BINS / DRAWS - 1, 2) * DRAWS / BINS;
    /* The 99.9% point for 9 degrees of freedom. Symbols that do not fill the interval fail it. */
    assert_true(chi_squared[0] < 27.9 && chi_squared[1] > 27.9);
}

TEST(ro_d_is_the_best_scaling_and_costs_zero_forcing_the_shaping_loss) {
    for (uint64_t seed = 0; seed < rounds(30); seed++) {
        const channel link = any_channel(seed);
        double complex inverse[MOST * MOST];
        double norms[MOST] = {0}, expected = 0;
        pseudo_inverse(&link, inverse);
        for (size_t i = 0; i < link.antennas * link.users; i++)
            norms[i % link.users] += pow(cabs(inverse[i]), 2);
        for (size_t k = 0; k < link.users; k++)
            expected += log2(1e4 / (double)link.users / norms[k]) - SHAPING_LOSS;
        assert_near(hsnr_of(&link, "ro-d"), expected, 1e-9);
        assert_other_scalings_lose(&link, "ro-d", seed % 2 ? 0.01 : 3, seed);
    }
}

TEST(np_d_is_the_best_scaling_and_costs_capacity_the_shaping_loss) {
    for (uint64_t seed = 0; seed < rounds(30); seed++) {
        const channel link = any_channel(seed);
        const double users = (double)link.users;
        const double capacity = log2_gram_determinant(&link) + users * log2(1e4 / users);
        assert_near(hsnr_of(&link, "dpc"), capacity, 1e-9);
        assert_near(hsnr_of(&link, "np-d"), capacity - users * SHAPING_LOSS, 1e-9);
        assert_other_scalings_lose(&link, "np-d", seed % 2 ? 0.01 : 3, seed);
    }
}

/* THP as textbooks have it: H = L Q, a modulo in a feedback loop, and Q^H as the filter. */
TEST(textbook_thp_is_nearest_plane) {
    for (uint64_t seed = 0; seed < rounds(20); seed++) {
        const channel link = any_channel(seed);
        const int users = (int)link.users, antennas = (int)link.antennas;
        vp_options options = options_for(&link, "np-d");
        options.order = VP_ORDER_GIVEN;
        const block sent = precode(&link, &options, seed);
        channel l = link;
        double complex tau[MOST], v[MOST];
        assert_int_equal(LAPACKE_zgelqf(LAPACK_ROW_MAJOR, users, antennas, l.h, antennas, tau), 0);
        channel q = l;
        assert_int_equal(
            LAPACKE_zunglq(LAPACK_ROW_MAJOR, users, antennas, users, q.h, antennas, tau), 0);
        for (int t = 0; t < BLOCK; t++) {
            double complex x[MOST] = {0};
            for (int k = 0; k < users; k++) {
                const double complex diagonal = l.h[k * antennas + k];
                double complex z = sent.s[k * BLOCK + t];
                for (int j = 0; j < k; j++)
                    z -= l.h[k * antennas + j] * v[j] / cabs(diagonal);
                z -= floor(creal(z) + 0.5) + floor(cimag(z) + 0.5) * I;
                v[k] = z * cabs(diagonal) / diagonal;
                for (int n = 0; n < antennas; n++)
                    x[n] += sqrt(6e4 / users) * conj(q.h[k * antennas + n]) * v[k];
            }
            for (int n = 0; n < antennas; n++)
                assert_near(cabs(x[n] - sent.x[n * BLOCK + t]), 0, 1e-9);
        }
    }
}

/* On how many channels adding -lll to the scheme changes a perturbation. */
static uint64_t changes_by_lll(const char *scheme, bool weighted, vp_order order) {
    char aided_name[32];
    snprintf(aided_name, sizeof aided_name, "%s-lll", scheme);
    uint64_t changes = 0;
    for (uint64_t seed = 0; seed < rounds(30); seed++) {
        const channel link = correlated(5, 5, seed);
        double weights[MOST];
        random_weights(weights, 5, seed);
        vp_options options = options_for(&link, scheme);
        options.layout = !weighted && seed % 2 ? VP_LAYOUT_STACKED : VP_LAYOUT_INTERLEAVED;
        options.weights = weighted ? weights : NULL;
        options.order = order;
        options.count_nodes = true;
        const block plain = precode(&link, &options, seed);
        options.scheme = aided_name;
        const block aided = precode(&link, &options, seed);
        changes += !same_perturbation(&plain, &aided, link.users) || plain.nodes != aided.nodes;
    }
    return changes;
}

TEST(lll_does_not_change_np_thp_kbest_or_the_work_of_sd_once_they_are_scaled) {
    static const char *const pairs[][2] = {
        {"np-d", "np"}, {"thp-d", "thp"}, {"kbest-d", "kbest"}, {"sd-d", "sd"}};
    for (size_t i = 0; i < COUNT(pairs); i++) {
        assert_int_equal(changes_by_lll(pairs[i][0], false, VP_ORDER_MSE), 0);
        assert_true(changes_by_lll(pairs[i][1], false, VP_ORDER_MSE) > 0);
    }
}

TEST(lll_changes_fsd_and_box_even_when_they_are_scaled) {
    assert_true(changes_by_lll("fsd-d", false, VP_ORDER_MSE) > 0);
    assert_true(changes_by_lll("box-d", false, VP_ORDER_MSE) > 0);
}

TEST(across_the_rate_region_lll_does_not_change_np_kbest_or_sd) {
    static const char *const schemes[] = {"np-d", "kbest-d", "sd-d"};
    for (size_t i = 0; i < COUNT(schemes); i++) {
        assert_int_equal(changes_by_lll(schemes[i], true, VP_ORDER_MSE), 0);
        /* In an order that ignores the weights, the basis leaves U. */
        assert_true(changes_by_lll(schemes[i], true, VP_ORDER_GIVEN) > 0);
    }
    assert_true(changes_by_lll("fsd-d", true, VP_ORDER_MSE) > 0);
}

TEST(the_scaling_of_np_d_is_optimal_with_lll_too) {
    for (uint64_t seed = 0; seed < rounds(40); seed++) {
        const channel link = any_channel(seed);
        assert_other_scalings_lose(&link, "np-d-lll", seed % 2 ? 0.01 : 5, seed);
    }
}

/* The largest entry of E[x x^H] - (P / N) I, relative to P / N. */
static double colour_of(const char *scheme) {
    enum { BLOCKS = 200 };
    const channel link = correlated(3, 3, 1);
    const vp_options options = options_for(&link, scheme);
    double complex covariance[9] = {0};
    for (uint64_t seed = 0; seed < BLOCKS; seed++) {
        const block sent = precode(&link, &options, seed);
        for (int i = 0; i < 9 * BLOCK; i++)
            covariance[i % 9] +=
                sent.x[i % 9 / 3 * BLOCK + i / 9] * conj(sent.x[i % 3 * BLOCK + i / 9]);
    }
    double worst = 0;
    for (int i = 0; i < 9; i++)
        worst = fmax(worst, cabs(covariance[i] * 3e-4 / (BLOCKS * BLOCK) - (i % 4 == 0)));
    return worst;
}

TEST(the_signal_of_np_d_is_white) {
    assert_true(colour_of("np-d") < 0.03 && colour_of("np-d-lll") < 0.03);
    assert_true(colour_of("np") > 0.3);
}

TEST(ro_d_lll_improves_on_ro_d_but_never_beats_np_d) {
    double gain = 0;
    size_t counter_examples = 0;
    for (uint64_t seed = 0; seed < rounds(60); seed++) {
        const channel link = any_channel(seed);
        assert_true(hsnr_of(&link, "ro-d-lll") <= hsnr_of(&link, "np-d"));
        gain += hsnr_of(&link, "ro-d-lll") - hsnr_of(&link, "ro-d");
        /* Without the scaling, the basis is outside U. */
        counter_examples += hsnr_of(&link, "ro-lll") > hsnr_of(&link, "np");
    }
    assert_true(gain > 0 && counter_examples > 0);
}

TEST(no_dithered_scheme_beats_np_d) {
    static const char *const schemes[] = {"ro-lll", "ro-d-lll", "np-lll", "np-d-lll", "np-hkz"};
    for (uint64_t seed = 0; seed < 20; seed++) {
        enum { BLOCKS = 40 };
        const channel link = any_channel(seed);
        vp_options options = options_for(&link, schemes[seed % COUNT(schemes)]);
        options.dither = true;
        options.metric = VP_METRIC_HSNR;
        assert_true(rate_with(&link, &options).total.sum_rate <= hsnr_of(&link, "np-d") + 1e-9);
        /* That rate rests on a closed form, so the power of real signals is measured as well. */
        double power = 0;
        for (options.seed = 0; options.seed < BLOCKS; options.seed++) {
            const block sent = precode(&link, &options, seed);
            for (size_t i = 0; i < link.antennas * BLOCK; i++)
                power += pow(cabs(sent.x[i]), 2) / (BLOCKS * BLOCK);
        }
        assert_near(power, 1e4, 500);
    }
}

TEST(the_exact_search_lies_between_np_d_and_the_sphere_bound) {
    for (uint64_t seed = 0; seed < rounds(12); seed++) {
        const channel link = any_channel(seed);
        vp_options options = options_for(&link, "sd-d");
        options.metric = VP_METRIC_HSNR;
        options.samples = 4000;
        const double exact = rate_with(&link, &options).total.sum_rate;
        assert_true(hsnr_of(&link, "np-d") < exact && exact < hsnr_of(&link, "bound"));
    }
}

TEST(the_root_of_the_weights_is_the_best_scaling_with_and_without_lll) {
    for (uint64_t seed = 0; seed < rounds(40); seed++) {
        const channel link = any_channel(seed);
        const char *scheme = seed % 2 ? "np-d" : "np-d-lll";
        double weights[MOST], other[MOST], best = 0, moved = 0;
        random_weights(other, 0.02, seed);
        for (size_t k = 0; k < MOST; k++)
            other[k] *= weights[k] = 10.0 - (double)k;
        const rates optimum = with_weights(&link, scheme, weights, given_order);
        const rates nearby = with_weights(&link, scheme, other, given_order);
        for (size_t k = 0; k < link.users; k++) {
            best += weights[k] * optimum.user[k];
            moved += weights[k] * nearby.user[k];
        }
        assert_true(moved < best);
    }
}

TEST(encoding_the_heaviest_user_first_is_the_best_order) {
    static const int orders[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    for (uint64_t seed = 0; seed < rounds(30); seed++) {
        const channel link = rayleigh(3, 3, seed);
        double weights[MOST], best = -INFINITY;
        size_t winner = 0;
        random_weights(weights, 2, seed);
        for (size_t i = 0; i < COUNT(orders); i++) {
            const double rate =
                with_weights(&link, "np-d", weights, orders[i]).total.weighted_sum_rate;
            winner = rate > best ? i : winner;
            best = fmax(best, rate);
        }
        const int *order = orders[winner];
        assert_true(weights[order[0]] > weights[order[1]] && weights[order[1]] > weights[order[2]]);
        assert_near(with_weights(&link, "np-d", weights, NULL).total.weighted_sum_rate, best,
                    1e-10);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(modulo_of_a_uniform_symbol_plus_anything_is_uniform),
        cmocka_unit_test(ro_d_is_the_best_scaling_and_costs_zero_forcing_the_shaping_loss),
        cmocka_unit_test(np_d_is_the_best_scaling_and_costs_capacity_the_shaping_loss),
        cmocka_unit_test(textbook_thp_is_nearest_plane),
        cmocka_unit_test(lll_does_not_change_np_thp_kbest_or_the_work_of_sd_once_they_are_scaled),
        cmocka_unit_test(lll_changes_fsd_and_box_even_when_they_are_scaled),
        cmocka_unit_test(across_the_rate_region_lll_does_not_change_np_kbest_or_sd),
        cmocka_unit_test(the_scaling_of_np_d_is_optimal_with_lll_too),
        cmocka_unit_test(the_signal_of_np_d_is_white),
        cmocka_unit_test(ro_d_lll_improves_on_ro_d_but_never_beats_np_d),
        cmocka_unit_test(no_dithered_scheme_beats_np_d),
        cmocka_unit_test(the_exact_search_lies_between_np_d_and_the_sphere_bound),
        cmocka_unit_test(the_root_of_the_weights_is_the_best_scaling_with_and_without_lll),
        cmocka_unit_test(encoding_the_heaviest_user_first_is_the_best_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
