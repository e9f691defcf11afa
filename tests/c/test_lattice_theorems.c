/* What the paper proves about bases in U. Each claim is also shown to fail outside U. */
#include "lattice_support.h"

static bool is_unitriangular(const reduction *result) {
    const size_t n = result->reduced.columns;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            if (result->t[i * n + j] != (i == j))
                return false;
    return true;
}

static void assert_really_reduces(const basis *given) {
    const reduction result = reduce(given, VP_REDUCTION_LLL);
    assert_false(inspect(given).size_reduced);
    assert_true(inspect(&result.reduced).lll_reduced);
}

TEST(in_u_lll_has_a_unitriangular_t_and_keeps_the_diagonal) {
    for (uint64_t seed = 0; seed < rounds(40); seed++) {
        const size_t n = 6 + seed % 7;
        const basis inside = graded_basis(n, true, seed), outside = graded_basis(n, false, seed);
        const reduction lll = reduce(&inside, VP_REDUCTION_LLL),
                        hkz = reduce(&inside, VP_REDUCTION_HKZ);
        const reduction counter_example = reduce(&outside, VP_REDUCTION_LLL);
        double complex before[WIDEST * WIDEST], after[WIDEST * WIDEST];
        lapack_triangle(&inside, before);
        lapack_triangle(&lll.reduced, after);
        assert_really_reduces(&inside);
        assert_true(inspect(&inside).monotone && !inspect(&outside).monotone);
        assert_true(is_unitriangular(&lll) && !is_unitriangular(&counter_example));
        assert_memory_equal(lll.t, hkz.t, sizeof lll.t);
        for (size_t k = 0; k < n; k++)
            assert_near(cabs(after[k * (n + 1)] / before[k * (n + 1)]), 1, 1e-9);
    }
}

static bool t_survives(const basis *given, double change, uint64_t seed) {
    double factors[2 * WIDEST];
    random_target(factors, change, seed);
    basis moved = *given;
    for (size_t i = 0; i < given->rows * given->columns; i++)
        moved.b[i] *= 1 + factors[i % given->columns];
    const reduction before = reduce(given, VP_REDUCTION_LLL),
                    after = reduce(&moved, VP_REDUCTION_LLL);
    return memcmp(before.t, after.t, sizeof before.t) == 0;
}

TEST(in_u_the_t_of_lll_is_locally_constant_in_the_scaling) {
    for (uint64_t seed = 0; seed < rounds(40); seed++) {
        const basis inside = graded_basis(6, true, seed);
        assert_true(t_survives(&inside, 1e-8, seed));
        assert_false(t_survives(&inside, 1, seed));
    }
    /* Outside U, a basis can sit on the very edge of Lovasz's condition. */
    const basis edge = {2, 2, false, {1, 0, 0, sqrt(0.75)}};
    size_t changed = 0;
    for (uint64_t seed = 0; seed < 10; seed++)
        changed += !t_survives(&edge, 1e-8, seed);
    assert_true(changed > 0);
}

TEST(in_u_the_lll_reduced_basis_is_hkz_reduced) {
    size_t counter_examples = 0;
    for (uint64_t seed = 0; seed < rounds(30); seed++) {
        const basis inside = graded_basis(6, true, seed), outside = graded_basis(6, false, seed);
        const reduction claim = reduce(&inside, VP_REDUCTION_LLL),
                        other = reduce(&outside, VP_REDUCTION_LLL);
        assert_really_reduces(&inside);
        assert_true(is_hkz_by_brute_force(&claim.reduced));
        counter_examples += !is_hkz_by_brute_force(&other.reduced);
    }
    assert_true(counter_examples > 0);
}

/* In how many of the trials a reduction changes the point. */
static size_t changes_by_reduction(vp_search method, bool in_u) {
    size_t changes = 0;
    for (uint64_t seed = 0; seed < rounds(200); seed++) {
        const basis given = graded_basis(8, in_u, seed);
        double target[2 * WIDEST];
        random_target(target, 20, seed);
        assert_really_reduces(&given);
        const answer plain = search(&given, VP_REDUCTION_NONE, method, target);
        const answer aided =
            search(&given, seed % 2 ? VP_REDUCTION_LLL : VP_REDUCTION_HKZ, method, target);
        changes += memcmp(plain.coefficients, aided.coefficients, sizeof plain.coefficients) != 0;
    }
    return changes;
}

TEST(in_u_reduction_does_not_change_nearest_plane) {
    assert_int_equal(changes_by_reduction(VP_SEARCH_NP, true), 0);
    assert_true(changes_by_reduction(VP_SEARCH_NP, false) > 0);
}

TEST(in_u_reduction_does_not_change_kbest) {
    assert_int_equal(changes_by_reduction(VP_SEARCH_KBEST, true), 0);
    assert_true(changes_by_reduction(VP_SEARCH_KBEST, false) > 0);
}

TEST(even_in_u_reduction_changes_rounding_off_box_and_fsd) {
    assert_true(changes_by_reduction(VP_SEARCH_RO, true) > 0);
    assert_true(changes_by_reduction(VP_SEARCH_BOX, true) > 0);
    assert_true(changes_by_reduction(VP_SEARCH_FSD, true) > 0);
}

enum { LONGEST_WALK = 4096 };

typedef struct walk {
    size_t nodes, points;
    size_t layer[LONGEST_WALK];
    double distance[LONGEST_WALK];
    int64_t point[LONGEST_WALK][8];
} walk;

static void note_node(void *context, size_t layer, double squared_distance,
                      const int64_t *coefficients) {
    walk *path = context;
    if (path->nodes == LONGEST_WALK)
        return;
    path->layer[path->nodes] = layer;
    path->distance[path->nodes++] = squared_distance;
    if (coefficients)
        memcpy(path->point[path->points++], coefficients, sizeof *path->point);
}

static bool sd_walks_alike(const basis *given, uint64_t seed) {
    static walk paths[2];
    double target[2 * WIDEST];
    answer found[2];
    random_target(target, 20, seed);
    memset(paths, 0, sizeof paths);
    for (int aided = 0; aided < 2; aided++) {
        vp_lattice_options options =
            lattice_options(given, aided ? VP_REDUCTION_LLL : VP_REDUCTION_NONE, VP_SEARCH_SD);
        options.trace = note_node;
        options.trace_context = &paths[aided];
        found[aided] = search_with(given, &options, target);
    }
    assert_true(paths[1].points > 0 && paths[1].nodes == found[1].point.nodes);
    assert_memory_equal(found[0].coefficients, found[1].coefficients, sizeof found[0].coefficients);
    for (size_t i = 0; i < LONGEST_WALK; i++)
        if (paths[0].layer[i] != paths[1].layer[i] ||
            fabs(paths[0].distance[i] - paths[1].distance[i]) > 1e-8)
            return false;
    return memcmp(paths[0].point, paths[1].point, sizeof paths[0].point) == 0;
}

TEST(in_u_sd_visits_the_same_points_in_the_same_order) {
    for (uint64_t seed = 0; seed < rounds(60); seed++) {
        const basis inside = graded_basis(8, true, seed), outside = graded_basis(8, false, seed);
        assert_really_reduces(&inside);
        assert_true(sd_walks_alike(&inside, seed));
        assert_false(sd_walks_alike(&outside, seed));
    }
}

/* The general form: any triangular T keeps each layer's sublattice, whatever the diagonal. */
TEST(no_unitriangular_t_changes_a_successive_search) {
    size_t counter_examples = 0;
    for (uint64_t seed = 0; seed < rounds(100); seed++) {
        const vp_search method = seed % 2 ? VP_SEARCH_NP : VP_SEARCH_KBEST;
        const basis given = random_basis(7, 7, false, seed);
        const basis kept = mix_columns(&given, true, seed),
                    broken = mix_columns(&given, false, seed);
        double target[2 * WIDEST];
        random_target(target, 20, seed);
        const double plain =
            search(&given, VP_REDUCTION_NONE, method, target).point.squared_distance;
        assert_near(search(&kept, VP_REDUCTION_NONE, method, target).point.squared_distance, plain,
                    1e-8);
        counter_examples +=
            fabs(search(&broken, VP_REDUCTION_NONE, method, target).point.squared_distance -
                 plain) > 1e-3;
    }
    assert_true(counter_examples > 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(in_u_lll_has_a_unitriangular_t_and_keeps_the_diagonal),
        cmocka_unit_test(in_u_the_t_of_lll_is_locally_constant_in_the_scaling),
        cmocka_unit_test(in_u_the_lll_reduced_basis_is_hkz_reduced),
        cmocka_unit_test(in_u_reduction_does_not_change_nearest_plane),
        cmocka_unit_test(in_u_reduction_does_not_change_kbest),
        cmocka_unit_test(even_in_u_reduction_changes_rounding_off_box_and_fsd),
        cmocka_unit_test(in_u_sd_visits_the_same_points_in_the_same_order),
        cmocka_unit_test(no_unitriangular_t_changes_a_successive_search),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
