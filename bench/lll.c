/* LLL of H^+ with its transform, from the basis as a user has it, beside fplll's fast settings. */
#include "fplll_peer.h"
#include "rayleigh.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { BASES = 20, MOST = 32 };

static double bases[BASES][MOST * MOST];

typedef struct job {
    size_t n;
    vp_lattice *lattice;
    int setting;
} job;

static void run_vpkit(void *context) {
    const job *work = context;
    vp_error error;
    for (size_t i = 0; i < BASES; i++)
        require(vp_lattice_set_basis(work->lattice, bases[i], &error), &error);
}

static void run_fplll(void *context) {
    const job *work = context;
    for (size_t i = 0; i < BASES; i++)
        fplll_reduce((int)work->n, bases[i], work->setting, NULL);
}

static vp_lattice *new_lattice(size_t n, vp_reduction reduction) {
    vp_lattice_options options;
    vp_lattice_options_init(&options, sizeof options);
    options.rows = options.columns = n;
    options.reduction = reduction;
    vp_lattice *lattice = NULL;
    vp_error error;
    require(vp_lattice_create(&options, &lattice, &error), &error);
    return lattice;
}

static vp_lattice_report report_on(vp_lattice *lattice, const double *basis) {
    vp_lattice_report report = VP_LATTICE_REPORT_INIT;
    vp_error error;
    require(vp_lattice_set_basis(lattice, basis, &error), &error);
    require(vp_lattice_inspect(lattice, &report, &error), &error);
    return report;
}

/* A reduced basis is not unique, so the two are compared by their mean orthogonality defect. */
static bool measure(size_t users) {
    const size_t n = 2 * users;
    double *channels = random_values(VP_PRECISION_DOUBLE, VP_DRAW_CHANNEL, BASES * users * users);
    vp_lattice *ours = new_lattice(n, VP_REDUCTION_LLL), *judge = new_lattice(n, VP_REDUCTION_NONE);
    double defects[2] = {0, 0}, reduced[MOST * MOST], peer = INFINITY;
    bool right = true;
    for (size_t i = 0; i < BASES; i++) {
        int user_of[MOST];
        lattice_of(users, channels + i * n * users, false, bases[i], user_of);
        const vp_lattice_report report = report_on(ours, bases[i]);
        fplll_reduce((int)n, bases[i], FPLLL_LLL_SETTINGS - 1, reduced);
        right &= report.lll_reduced;
        defects[0] += report.orthogonality_defect / BASES;
        defects[1] += report_on(judge, reduced).orthogonality_defect / BASES;
    }
    job works[1 + FPLLL_LLL_SETTINGS];
    contender field[1 + FPLLL_LLL_SETTINGS];
    for (int i = 0; i <= FPLLL_LLL_SETTINGS; i++) {
        works[i] = (job){n, ours, i - 1};
        field[i] = (contender){.run = i ? run_fplll : run_vpkit, .context = &works[i]};
    }
    race(field, 1 + FPLLL_LLL_SETTINGS, 7, 1);
    for (int i = 1; i <= FPLLL_LLL_SETTINGS; i++)
        peer = fmin(peer, field[i].median);
    printf("%5zu  %8.1f  %8.1f  %12.1f  %9.2f, %.2f\n", users, 1e6 * field[0].median / BASES,
           1e6 * peer / BASES, peer / field[0].median, defects[0], defects[1]);
    vp_lattice_destroy(ours);
    vp_lattice_destroy(judge);
    free(channels);
    return right && fabs(defects[0] / defects[1] - 1) < 0.05;
}

int main(void) {
    puts("LLL of H^+ as a real basis: delta 0.75, one thread, microseconds for each basis.\n\n"
         "users     vpkit     fplll  times faster  log10 defects");
    return measure(8) && measure(16) ? EXIT_SUCCESS : EXIT_FAILURE;
}
