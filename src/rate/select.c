/* User selection. Every subset is judged by the rate of the very scheme that will serve it. */
#include "rate/design.h"

#include "base/error.h"
#include "base/numbers.h"

#include <string.h>

/* A greedy step rates only this many users: those with the most to add in a new direction. */
enum { SHORTLIST = 32 };

/* A subset must win by this share, so that rounding noise does not choose between equal users. */
#define TIE_TOLERANCE 1e-10

typedef struct contest {
    double best_rate;
    size_t best_count;
} contest;

/* Rates designer->trial, and keeps it if it is the best so far. Dependent users just lose. */
static vp_status enter(vp_designer *designer, vp_plan *plan, size_t count, contest *state,
                       vp_error *error) {
    const vp_status status = vp_design_for(designer, plan, designer->trial, count, error);
    if (status != VP_OK)
        return status == VP_ERROR_RANK ? VP_OK : status;
    const double rate = vp_rate_plan(designer, plan, designer->planner.setup.options.metric);
    if (state->best_count == 0 || rate > state->best_rate + TIE_TOLERANCE * fabs(rate)) {
        *state = (contest){rate, count};
        memcpy(designer->best, designer->trial, count * sizeof *designer->best);
    }
    return VP_OK;
}

/* Takes the complex direction of one user's remainder out of all the others'. */
static void project_out(vp_designer *designer, size_t user) {
    const vp_options *options = &designer->planner.setup.options;
    const size_t width = 2 * options->antennas;
    const double *axis = designer->remainders + user * width;
    const double norm = vp_dot(width, axis, axis);
    for (size_t k = 0; k < options->users; k++) {
        double *row = designer->remainders + k * width, im = 0;
        if (k == user)
            continue;
        const double re = vp_dot(width, row, axis) / norm;
        for (size_t i = 0; i < width; i += 2)
            im += (row[i + 1] * axis[i] - row[i] * axis[i + 1]) / norm;
        for (size_t i = 0; i < width; i += 2) {
            row[i] -= re * axis[i] - im * axis[i + 1];
            row[i + 1] -= re * axis[i + 1] + im * axis[i];
        }
    }
}

/* Marks the users of the next step's shortlist in designer->remainder_norms, with a 0. */
static void draw_up_shortlist(vp_designer *designer, size_t taken) {
    const vp_setup *setup = &designer->planner.setup;
    const size_t users = setup->options.users, width = 2 * setup->options.antennas;
    double *norms = designer->remainder_norms;
    for (size_t k = 0; k < users; k++) {
        const double *row = designer->remainders + k * width;
        const double norm = setup->weight[k] * vp_dot(width, row, row);
        norms[k] = norm > 0 ? norm : -1;
    }
    for (size_t i = 0; i < taken; i++)
        norms[designer->best[i]] = -1;
    for (int listed = 0; listed < SHORTLIST; listed++) {
        size_t longest = 0;
        for (size_t k = 1; k < users; k++)
            longest = norms[k] > norms[longest] ? k : longest;
        if (norms[longest] > 0)
            norms[longest] = 0;
    }
}

vp_status vp_select_greedily(vp_designer *designer, vp_plan *plan, size_t *chosen,
                             vp_error *error) {
    const vp_setup *setup = &designer->planner.setup;
    const size_t users = setup->options.users;
    memcpy(designer->remainders, designer->planner.channel,
           users * 2 * setup->options.antennas * sizeof(double));
    contest state = {0};
    for (size_t taken = 0; taken < setup->max_served; taken++) {
        draw_up_shortlist(designer, taken);
        for (size_t k = 0; k < users; k++) {
            designer->trial[taken] = (int)k;
            if (designer->remainder_norms[k] == 0)
                VP_TRY(enter(designer, plan, taken + 1, &state, error));
        }
        if (state.best_count == taken)
            break;
        designer->trial[taken] = designer->best[taken];
        project_out(designer, (size_t)designer->best[taken]);
    }
    *chosen = state.best_count;
    return VP_OK;
}

/* Every subset that extends the first `count` users of the trial by candidates from `first` on. */
static vp_status extend(vp_designer *designer, vp_plan *plan, size_t count, size_t first,
                        size_t candidates, contest *state, vp_error *error) {
    for (size_t i = first; i < candidates && count < designer->planner.setup.max_served; i++) {
        designer->trial[count] = designer->candidates[i];
        VP_TRY(enter(designer, plan, count + 1, state, error));
        VP_TRY(extend(designer, plan, count + 1, i + 1, candidates, state, error));
    }
    return VP_OK;
}

vp_status vp_select_exhaustively(vp_designer *designer, vp_plan *plan, size_t *chosen,
                                 vp_error *error) {
    contest state = {0};
    VP_TRY(extend(designer, plan, 0, 0, vp_list_candidates(designer), &state, error));
    *chosen = state.best_count;
    return VP_OK;
}
