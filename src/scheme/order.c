/* The mse order. The diagonal of (H H^H)^-1 holds the squared norms of the columns of H^+, and
 * removing a user projects the other columns away from that user's. */
#include "scheme/plan.h"

#include <string.h>

/* Entries this close are a tie, in which users keep their given order. */
#define TIE_TOLERANCE 1e-10

/* Among the first `count` places: the lightest user, and of those the one with the least norm. */
static size_t choose_last(const vp_planner *planner, const int *order, size_t count) {
    const double *weight = planner->setup.weight, *norms = planner->norms;
    size_t best = count - 1;
    for (size_t i = best; i-- > 0;)
        if (weight[order[i]] != weight[order[best]] ? weight[order[i]] < weight[order[best]]
                                                    : norms[i] < norms[best] * (1 - TIE_TOLERANCE))
            best = i;
    return best;
}

void vp_order_by_mse(vp_planner *planner, vp_plan *plan) {
    const size_t n = 2 * plan->served;
    /* Each user has two real columns, orthogonal and of equal norm. */
    double *columns = planner->columns;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            columns[j * n + i] = planner->inverse[i * n + j];
    for (size_t left = plan->served; left > 1; left--) {
        for (size_t i = 0; i < left; i++)
            planner->norms[i] = vp_dot(n, columns + 2 * i * n, columns + 2 * i * n);
        const size_t chosen = choose_last(planner, plan->order, left);
        const int user = plan->order[chosen];
        for (size_t j = 0; j < 2 * left; j++) {
            for (size_t part = 0; part < 2 && j / 2 != chosen; part++) {
                const double *axis = columns + (2 * chosen + part) * n;
                const double share = vp_dot(n, columns + j * n, axis) / planner->norms[chosen];
                vp_add_scaled(n, columns + j * n, -share, axis);
            }
        }
        const size_t after = left - 1 - chosen;
        memmove(columns + 2 * chosen * n, columns + 2 * (chosen + 1) * n,
                2 * after * n * sizeof *columns);
        memmove(plan->order + chosen, plan->order + chosen + 1, after * sizeof *plan->order);
        plan->order[left - 1] = user;
    }
}
