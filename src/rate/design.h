/* The choices that depend on a rate: who is served, with which constellation, and -dopt's D. */
#ifndef VP_RATE_DESIGN_H
#define VP_RATE_DESIGN_H

#include "modem/stream_error.h"
#include "scheme/plan.h"

typedef struct vp_sampled {
    double energy, energy_error, mean_nodes;
    uint64_t budget_spent;
} vp_sampled;

/* Sweeps over the power ask for the same sampled energies again and again. */
typedef struct vp_remembered_energy {
    uint64_t key;
    vp_sampled value;
} vp_remembered_energy;

/* Of the latest plan. */
typedef struct vp_interference {
    const double *channel; /* that it was measured on; NULL if there is none */
    bool by_source;
    size_t count, capacity;
    double *values; /* by column: as in vp_stream_error */
    double *rows;
    vp_lanes *received;
} vp_interference;

enum { VP_REMEMBERED_ENERGIES = 1024 };

typedef struct vp_designer {
    vp_planner planner;
    double amplitude;   /* sqrt(P) for the scaled channel */
    double *user_rates; /* of the latest plan that was rated */

    /* Every choice is made on the planner's channel, which is only an estimate if there is a truth.
     */
    bool has_truth;
    double *truth;
    vp_interference interference;

    double *beams, *shares; /* of a linear reference; its powers by user */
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

/* Whether the plan sends independent uniform terms. Also sets designer->levels. */
bool vp_has_closed_form(vp_designer *designer, const vp_plan *plan);

/* The mean distance over symbol vectors. An observer sees each group whole, and may replace its
 * distances. */
typedef void (*vp_group_observer)(vp_designer *designer, const vp_plan *plan, vp_group *group);
vp_sampled vp_sample(vp_designer *designer, const vp_plan *plan, vp_group_observer observe);

void vp_interference_reserve(vp_interference *found, const vp_setup *setup, vp_pool *pool);

/* Measures the plan's interference on a channel, and returns the energy of its signal. */
vp_sampled vp_probe(vp_designer *designer, const vp_plan *plan, const double *channel);

#define VP_ESTIMATE_NEEDS_MI                                                                       \
    "with an estimated channel rates saturate, so the metric cannot be hsnr"

/* Takes the true channel, in the caller's precision, until the planner's is loaded anew. */
vp_status vp_load_truth(vp_designer *designer, const void *channel, vp_error *error);

/* Makes rates and errors those on the true channel, if there is one, until the next plan. */
void vp_expose(vp_designer *designer, const vp_plan *plan);

vp_stream_error vp_error_of(const vp_designer *designer, const vp_plan *plan, size_t column);

/* Sets the plan's energy: by a closed form, over all symbol vectors, or by sampling. */
void vp_measure_energy(vp_designer *designer, vp_plan *plan);

/* Sets designer->user_rates, and returns their weighted sum. */
double vp_rate_plan(vp_designer *designer, const vp_plan *plan, vp_metric metric);

/* For vp_rate_plan: the linear references, and zero forcing on the plan of ro-d. */
void vp_rate_linear(vp_designer *designer, const vp_plan *plan, vp_metric metric);
void vp_rate_zero_forcing(vp_designer *designer, const vp_plan *plan, vp_metric metric);

void vp_adapt_constellations(vp_designer *designer, vp_plan *plan);
vp_status vp_optimise_scaling(vp_designer *designer, vp_plan *plan, vp_error *error);

#endif
