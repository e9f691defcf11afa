#include "lattice_support.h"

#include <lapacke.h>

double complex entry_of(const basis *lattice, size_t row, size_t column) {
    const double *entry = lattice->b + (row * lattice->columns + column) * parts_of(lattice);
    return entry[0] + (lattice->is_complex ? entry[1] : 0) * I;
}

basis random_basis(size_t rows, size_t columns, bool is_complex, uint64_t seed) {
    basis result = {rows, columns, is_complex, {0}};
    vp_random_normal((vp_draw){seed, 1, VP_DRAW_CHANNEL, 0}, 0, rows * columns, result.b);
    return result;
}

basis graded_basis(size_t n, bool in_u, uint64_t seed) {
    basis q = random_basis(n, n, false, seed), result = {n, n, false, {0}};
    const basis above = random_basis(n, n, false, seed + 1000);
    double tau[WIDEST];
    assert_int_equal(LAPACKE_dgeqrf(LAPACK_ROW_MAJOR, (int)n, (int)n, q.b, (int)n, tau), 0);
    assert_int_equal(LAPACKE_dorgqr(LAPACK_ROW_MAJOR, (int)n, (int)n, (int)n, q.b, (int)n, tau), 0);
    /* Every third seed gives a unit diagonal, as the scaling -d does. */
    const double growth = !in_u ? 0.6 : seed % 3 ? 1.08 : 1;
    for (size_t i = 0; i < n * n; i++)
        for (size_t l = 0, k = i % n; l <= k; l++)
            result.b[i] +=
                q.b[i / n * n + l] * pow(growth, (double)l) * (l == k ? 1 : 2 * above.b[l * n + k]);
    return result;
}

basis mix_columns(const basis *lattice, bool unitriangular, uint64_t seed) {
    const size_t n = lattice->columns;
    const basis shares = random_basis(n, n, false, seed + 2000);
    basis result = *lattice;
    for (size_t i = 0; i < lattice->rows * n; i++)
        for (size_t l = 0, k = i % n; l < n; l++)
            if (unitriangular ? l < k : l > k)
                result.b[i] += round(1.5 * shares.b[l * n + k]) * lattice->b[i / n * n + l];
    return result;
}

vp_lattice_options lattice_options(const basis *lattice, vp_reduction kind, vp_search method) {
    vp_lattice_options options;
    vp_lattice_options_init(&options, sizeof options);
    options.rows = lattice->rows;
    options.columns = lattice->columns;
    options.is_complex = lattice->is_complex;
    options.reduction = kind;
    options.search = method;
    return options;
}

vp_lattice *open_lattice(const basis *lattice, const vp_lattice_options *options) {
    vp_lattice *opened = NULL;
    assert_ok(vp_lattice_create(options, &opened, &last_error));
    assert_ok(vp_lattice_set_basis(opened, lattice->b, &last_error));
    return opened;
}

reduction reduce_with(const basis *lattice, const vp_lattice_options *options) {
    vp_lattice *opened = open_lattice(lattice, options);
    reduction result = {.reduced = *lattice};
    assert_ok(
        vp_lattice_get_basis(opened, result.reduced.b, result.t, result.inverse, &last_error));
    vp_lattice_destroy(opened);
    return result;
}

reduction reduce(const basis *lattice, vp_reduction kind) {
    const vp_lattice_options options = lattice_options(lattice, kind, VP_SEARCH_SD);
    return reduce_with(lattice, &options);
}

vp_lattice_report inspect(const basis *lattice) {
    const vp_lattice_options options = lattice_options(lattice, VP_REDUCTION_NONE, VP_SEARCH_SD);
    vp_lattice *opened = open_lattice(lattice, &options);
    vp_lattice_report report = VP_LATTICE_REPORT_INIT;
    assert_ok(vp_lattice_inspect(opened, &report, &last_error));
    vp_lattice_destroy(opened);
    report.diagonal = NULL;
    return report;
}

answer search_with(const basis *lattice, const vp_lattice_options *options, const double *target) {
    vp_lattice *opened = open_lattice(lattice, options);
    answer result = {.point = VP_LATTICE_POINT_INIT};
    assert_ok(vp_lattice_closest(opened, target, result.coefficients, &result.point, &last_error));
    vp_lattice_destroy(opened);
    return result;
}

answer search(const basis *lattice, vp_reduction kind, vp_search method, const double *target) {
    const vp_lattice_options options = lattice_options(lattice, kind, method);
    return search_with(lattice, &options, target);
}

void random_target(double *target, double spread, uint64_t seed) {
    vp_random_uniform((vp_draw){seed, 1, VP_DRAW_SYMBOLS, 0}, 0, WIDEST, target);
    for (int i = 0; i < 2 * WIDEST; i++)
        target[i] *= spread;
}

void lapack_triangle(const basis *lattice, double complex *r) {
    const size_t n = lattice->columns;
    double complex a[WIDEST * WIDEST], tau[WIDEST];
    for (size_t i = 0; i < lattice->rows * n; i++)
        a[i] = entry_of(lattice, i / n, i % n);
    assert_int_equal(LAPACKE_zgeqrf(LAPACK_ROW_MAJOR, (int)lattice->rows, (int)n, a, (int)n, tau),
                     0);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            r[i * n + j] = j >= i ? a[i * n + j] : 0;
}

/* The squared length, in the rows from `first` on, of the vector with these digits in base 5. */
static double projected_length(const double complex *r, const basis *lattice, size_t first,
                               size_t digits) {
    const size_t n = lattice->columns;
    double complex sum[WIDEST] = {0};
    for (size_t j = first; j < n; j++) {
        double complex coefficient = 0;
        for (size_t part = 0; part < parts_of(lattice); part++, digits /= 5)
            coefficient += (double)((int)((digits + 2) % 5) - 2) * (part ? I : 1);
        for (size_t i = first; i <= j; i++)
            sum[i] += r[i * n + j] * coefficient;
    }
    double length = 0;
    for (size_t i = first; i < n; i++)
        length += creal(sum[i] * conj(sum[i]));
    return length;
}

bool is_hkz_by_brute_force(const basis *lattice) {
    const size_t n = lattice->columns;
    double complex r[WIDEST * WIDEST];
    lapack_triangle(lattice, r);
    for (size_t first = 0; first < n; first++) {
        const size_t vectors = (size_t)pow(5, (double)((n - first) * parts_of(lattice)));
        const double own = projected_length(r, lattice, first, 1);
        for (size_t digits = 2; digits < vectors; digits++)
            if (projected_length(r, lattice, first, digits) < own * (1 - 1e-8))
                return false;
    }
    return true;
}
