/* Adaptive QAM. At a fixed energy a larger constellation never carries less, but a smaller one can
 * cost less energy. So the choice starts from the best common size and improves user by user. */
#include "rate/design.h"

enum { SMALLEST_QAM = 4, LARGEST_QAM = 1024, MAX_SWEEPS = 4 };

/* In bits. Where sizes carry the same, the smaller one wins. */
#define WORTHWHILE_GAIN 1e-9

/* Gives one size to the users in places first to end - 1. */
static void assign(vp_plan *plan, size_t first, size_t end, int qam) {
    for (size_t i = first; i < end; i++)
        plan->qam[plan->order[i]] = qam;
}

/* Gives those users the best size. `rate` is that of their present size, and is updated. */
static bool improve(vp_designer *designer, vp_plan *plan, size_t first, size_t end, double *rate) {
    const int current = plan->qam[plan->order[first]];
    int best = current;
    for (int qam = SMALLEST_QAM; qam <= LARGEST_QAM; qam *= 4) {
        if (qam == current)
            continue;
        assign(plan, first, end, qam);
        vp_measure_energy(designer, plan);
        const double tried = vp_rate_plan(designer, plan, VP_METRIC_MI);
        if (tried > *rate + WORTHWHILE_GAIN) {
            *rate = tried;
            best = qam;
        }
    }
    assign(plan, first, end, best);
    return best != current;
}

void vp_adapt_constellations(vp_designer *designer, vp_plan *plan) {
    double rate = -1;
    improve(designer, plan, 0, plan->served, &rate);
    bool changed = plan->served > 1;
    for (int sweep = 0; changed && sweep < MAX_SWEEPS; sweep++) {
        changed = false;
        for (size_t i = 0; i < plan->served; i++)
            changed |= improve(designer, plan, i, i + 1, &rate);
    }
    vp_measure_energy(designer, plan);
}
