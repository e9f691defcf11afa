/* Running a plan on symbol vectors: random ones, or all that its constellations have. */
#include "rate/design.h"

#include "base/numbers.h"
#include "vpkit/modem.h"
#include "vpkit/random.h"

/* Constellations with up to this many symbol vectors, or as many as `samples`, are summed whole. */
#define ENUMERATION_LIMIT 4096.0

static void draw_symbols(const vp_designer *designer, const vp_plan *plan, size_t first,
                         const vp_group *group) {
    const vp_planner *planner = &designer->planner;
    vp_draw draw = {planner->setup.options.seed, planner->number, VP_DRAW_ENERGY, 0};
    for (size_t i = 0; i < plan->served; i++) {
        const vp_column_pair columns = vp_columns_of(plan, planner->setup.options.layout, i);
        const int levels = designer->levels[columns.re];
        double parts[2 * VP_GROUP];
        draw.row = (uint32_t)(plan->stream[columns.re] / 2);
        vp_random_uniform(draw, first, group->count, parts);
        for (size_t j = 0; j < 2 * group->count; j++)
            group->targets[j % 2 ? columns.im : columns.re][j / 2] =
                levels ? vp_pam_point(levels, vp_pam_decide(levels, parts[j])) : parts[j];
    }
}

/* Each column takes some bits of the vector's number. */
static void count_symbols(const vp_designer *designer, size_t columns, size_t first,
                          const vp_group *group) {
    for (size_t c = 0, shift = 0; c < columns; c++) {
        const int levels = designer->levels[c];
        const double lowest = vp_pam_point(levels, 0), spacing = 1.0 / levels;
        for (size_t t = 0; t < VP_GROUP; t++)
            group->targets[c][t] =
                lowest + spacing * (int)((first + t) >> shift & (size_t)(levels - 1));
        shift += (size_t)__builtin_ctz((unsigned)levels);
    }
}

bool vp_has_closed_form(vp_designer *designer, const vp_plan *plan) {
    const vp_setup *setup = &designer->planner.setup;
    bool uniform = true;
    for (size_t c = 0; c < 2 * plan->served; c++) {
        /* Dither makes any symbols uniform. */
        designer->levels[c] =
            setup->options.dither ? 0 : vp_qam_levels(plan->qam[plan->stream[c] / 2]);
        uniform = uniform && designer->levels[c] == 0;
    }
    return uniform && !setup->scheme.shaping &&
           (setup->scheme.search == VP_SEARCH_NP || setup->scheme.search == VP_SEARCH_RO);
}

/* How many vectors to take; `whole` if those are all that there are. An observer must have room for
 * all of those, since the first ones alone are no fair sample. */
static size_t sample_count(const vp_designer *designer, const vp_plan *plan, bool observed,
                           bool *whole) {
    const vp_planner *planner = &designer->planner;
    const size_t samples = (size_t)planner->setup.options.samples;
    double vectors = 1;
    for (size_t c = 0; c < 2 * plan->served; c++)
        vectors *= designer->levels[c] ? (double)designer->levels[c] : INFINITY;
    *whole = !planner->setup.scheme.shaping &&
             vectors <= (observed ? (double)designer->interference.capacity
                                  : fmax(ENUMERATION_LIMIT, (double)samples));
    return *whole                          ? (size_t)vectors
           : planner->setup.scheme.shaping ? vp_round_up(samples, planner->block_length)
                                           : samples;
}

vp_sampled vp_sample(vp_designer *designer, const vp_plan *plan, vp_group_observer observe) {
    vp_planner *planner = &designer->planner;
    bool whole;
    const size_t count = sample_count(designer, plan, observe != NULL, &whole);
    vp_sampled result = {0};
    double squares = 0;
    for (size_t first = 0; first < count && !vp_is_stopped(&planner->setup.search);
         first += planner->block_length) {
        vp_group *const end =
            vp_start_block(planner, vp_min_size(planner->block_length, count - first));
        for (vp_group *group = planner->block; group < end; group++) {
            const size_t start = first + (size_t)(group - planner->block) * VP_GROUP;
            if (whole)
                count_symbols(designer, 2 * plan->served, start, group);
            else
                draw_symbols(designer, plan, start, group);
        }
        vp_plan_perturb(planner, plan, !observe);
        for (vp_group *group = planner->block; group < end; group++) {
            if (observe)
                observe(designer, plan, group);
            for (size_t t = 0; t < group->count; t++) {
                result.energy += group->distance[t];
                squares += vp_square(group->distance[t]);
            }
            result.mean_nodes +=
                planner->setup.options.count_nodes ? (double)group->nodes / (double)count : 0;
            result.budget_spent += group->budget_spent;
        }
    }
    result.energy /= (double)count;
    result.energy_error = whole ? 0
                                : sqrt(fmax(0, squares / (double)count - vp_square(result.energy)) /
                                       (double)(count - 1));
    return result;
}
