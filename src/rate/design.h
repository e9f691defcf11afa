/* The choices that depend on a rate: who is served, with which constellation, and -dopt's D. */
#ifndef VP_RATE_DESIGN_H
#define VP_RATE_DESIGN_H

#include "scheme/plan.h"

/* An energy that took searches. Sweeps over the power ask for the same ones again and again. */
typedef struct vp_remembered_energy {
    uint64_t key, budget_spent;
    double energy, energy_error, mean_nodes;
} vp_remembered_energy;

enum { VP_REMEMBERED_ENERGIES = 1024 };

typedef struct vp_designer {
    vp_planner planner;
    double amplitude;   /* sqrt(P) for the scaled channel */
    double *user_rates; /* of the latest plan that was rated */

    vp_remembered_energy *memory;

    int *levels;             /* by column */
    double *steps;           /* -dopt: by column */
    int *candidates;         /* the users with a weight above 0 */
    int *trial, *best;       /* subsets of them */
    double *remainders;      /* greedy selection: the rows, less their share in those chosen */
    double *remainder_norms; /* by user */
} vp_designer;

/* For a designer whose planner.setup has been read. */
void vp_designer_reserve(vp_designer *designer, vp_pool *pool);

/* Makes the whole plan for the planner's channel at the designer's amplitude. */
vp_status vp_design(vp_designer *designer, vp_plan *plan, vp_error *error);

/* Whether a plan that vp_design made is also the plan at every other power. */
bool vp_design_suits_any_power(const vp_setup *setup, const vp_plan *plan);

/* The plan for exactly these users. VP_ERROR_RANK, without a message, if they are dependent. */
vp_status vp_design_for(vp_designer *designer, vp_plan *plan, const int *users, size_t count,
                        vp_error *error);

/* Lists the users with a weight above 0 in designer->candidates, and counts them. */
size_t vp_list_candidates(vp_designer *designer);

/* Each leaves its choice in designer->best. */
vp_status vp_select_greedily(vp_designer *designer, vp_plan *plan, size_t *chosen, vp_error *error);
vp_status vp_select_exhaustively(vp_designer *designer, vp_plan *plan, size_t *chosen,
                                 vp_error *error);

/* Sets the plan's energy: by a closed form, over all symbol vectors, or by sampling. */
void vp_measure_energy(vp_designer *designer, vp_plan *plan);

/* Sets designer->user_rates, and returns their weighted sum. */
double vp_rate_plan(vp_designer *designer, const vp_plan *plan, vp_metric metric);

/* For vp_rate_plan: Gaussian zero forcing on the plan of ro-d. */
void vp_rate_zero_forcing(vp_designer *designer, const vp_plan *plan, vp_metric metric);

void vp_adapt_constellations(vp_designer *designer, vp_plan *plan);
vp_status vp_optimise_scaling(vp_designer *designer, vp_plan *plan, vp_error *error);

#endif
