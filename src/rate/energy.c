/* E, the mean of |H^+ D (s + a)|^2 over the symbols in use. */
#include "rate/design.h"

#include "base/numbers.h"
#include "vpkit/modem.h"
#include "vpkit/random.h"

#include <string.h>

/* Constellations with up to this many symbol vectors, or as many as `samples`, are summed whole. */
#define ENUMERATION_LIMIT 4096.0

/* The energy of a ball with the volume of the lattice's cell, which no cell can beat. */
static double sphere_energy(const vp_layers *layers) {
    const double users = (double)layers->count / 2;
    double log_sum = 0;
    for (size_t i = 0; i < layers->count; i++)
        log_sum += log(layers->length[i]);
    for (size_t k = 2; 2 * k <= layers->count; k++)
        log_sum += log((double)k);
    return users / ((users + 1) * VP_PI) * exp(log_sum / users);
}

static double symbol_variance(int levels) {
    return (levels ? 1 - 1 / vp_square(levels) : 1) / 12;
}

/* Each column of R times the variance of its symbol, which `levels` gives. */
static double linear_energy(vp_planner *planner, const vp_layers *layers, const int *levels) {
    double *unit = planner->lanes.target, *zeros = planner->lanes.point, energy = 0;
    memset(unit, 0, layers->count * sizeof *unit);
    memset(zeros, 0, layers->count * sizeof *zeros);
    for (size_t c = 0; c < layers->count; c++) {
        unit[c] = 1;
        energy += symbol_variance(levels[c]) *
                  vp_layers_residuals(layers, unit, zeros, planner->searcher.residual);
        unit[c] = 0;
    }
    return energy;
}

/* Fills the group with random symbols, from sample `first` on. */
static void draw_symbols(vp_designer *designer, const vp_plan *plan, size_t first) {
    vp_planner *planner = &designer->planner;

    vp_draw draw = {planner->setup.options.seed, planner->number, VP_DRAW_ENERGY, 0};
    for (size_t i = 0; i < plan->served; i++) {
        const vp_column_pair columns = vp_columns_of(plan, planner->setup.options.layout, i);
        const int levels = designer->levels[columns.re];
        double parts[2 * VP_GROUP];
        draw.row = (uint32_t)(plan->stream[columns.re] / 2);
        vp_random_uniform(draw, first, planner->group.count, parts);
        for (size_t j = 0; j < 2 * planner->group.count; j++)
            planner->group.targets[j % 2 ? columns.im : columns.re][j / 2] =
                levels ? vp_pam_point(levels, vp_pam_decide(levels, parts[j])) : parts[j];
    }
}

/* Fills the group with the constellation's vectors in turn. Each column takes some bits of the
 * count. */
static void count_symbols(vp_designer *designer, size_t columns, size_t first) {
    for (size_t c = 0, shift = 0; c < columns; c++) {
        const int levels = designer->levels[c];
        const double lowest = vp_pam_point(levels, 0), spacing = 1.0 / levels;
        for (size_t t = 0; t < VP_GROUP; t++)
            designer->planner.group.targets[c][t] =
                lowest + spacing * (int)((first + t) >> shift & (size_t)(levels - 1));
        shift += (size_t)__builtin_ctz((unsigned)levels);
    }
}

static vp_remembered_energy average_searches(vp_designer *designer, const vp_plan *plan,
                                             size_t count, bool whole) {
    vp_planner *planner = &designer->planner;
    vp_group *group = &planner->group;
    double sum = 0, squares = 0, nodes = 0;
    uint64_t budget_spent = 0;
    for (size_t first = 0; first < count && !vp_is_stopped(&planner->setup.search);
         first += VP_GROUP) {
        group->count = vp_min_size(VP_GROUP, count - first);
        if (whole)
            count_symbols(designer, 2 * plan->served, first);
        else
            draw_symbols(designer, plan, first);
        vp_plan_perturb(planner, plan, true);
        for (size_t t = 0; t < group->count; t++) {
            sum += group->distance[t];
            squares += vp_square(group->distance[t]);
        }
        nodes += planner->setup.options.count_nodes ? (double)group->nodes : 0;
        budget_spent += group->budget_spent;
    }
    const double mean = sum / (double)count;
    const double variance =
        whole ? 0 : fmax(0, squares / (double)count - vp_square(mean)) / (double)(count - 1);
    return (vp_remembered_energy){0, budget_spent, mean, sqrt(variance), nodes / (double)count};
}

static uint64_t mix(uint64_t key, uint64_t word) {
    key = (key ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return key ^ key >> 29;
}

/* A hash of all that the searches depend on. */
static uint64_t key_of(const vp_designer *designer, const vp_plan *plan) {
    uint64_t key = mix(1, designer->planner.loads);
    for (size_t c = 0; c < 2 * plan->served; c++) {
        uint64_t length;
        memcpy(&length, &plan->layers.length[c], sizeof length);
        key = mix(mix(key, length), plan->stream[c] << 8 | (size_t)designer->levels[c]);
    }
    return key;
}

static void search_energy(vp_designer *designer, vp_plan *plan, double vectors) {
    const uint64_t key = key_of(designer, plan), samples = designer->planner.setup.options.samples;
    vp_remembered_energy *known = &designer->memory[key % VP_REMEMBERED_ENERGIES];
    if (known->key != key || known->energy == 0) {
        const bool whole = vectors <= fmax(ENUMERATION_LIMIT, (double)samples);
        *known = average_searches(designer, plan, whole ? (size_t)vectors : (size_t)samples, whole);
        known->key = vp_is_stopped(&designer->planner.setup.search) ? ~key : key;
    }
    plan->energy = known->energy;
    plan->energy_error = known->energy_error;
    plan->mean_nodes = known->mean_nodes;
    plan->budget_spent = known->budget_spent;
}

void vp_measure_energy(vp_designer *designer, vp_plan *plan) {
    const vp_setup *setup = &designer->planner.setup;
    const vp_layers *layers = vp_plan_searched(setup, plan);
    const vp_search search = setup->scheme.search;
    bool uniform = true;
    double vectors = 1;
    for (size_t c = 0; c < layers->count; c++) {
        /* Dither makes any symbols uniform. */
        const int levels =
            setup->options.dither ? 0 : vp_qam_levels(plan->qam[plan->stream[c] / 2]);
        designer->levels[c] = levels;
        uniform = uniform && levels == 0;
        vectors *= levels ? (double)levels : INFINITY;
    }
    plan->energy_error = plan->mean_nodes = 0;
    plan->budget_spent = 0;
    /* A unimodular T keeps the uniform law on the torus, so the closed forms hold in any basis. */
    if (setup->scheme.reference == VP_REFERENCE_BOUND)
        plan->energy = sphere_energy(layers);
    else if (search == VP_SEARCH_NP && uniform)
        plan->energy = vp_dot(layers->count, layers->length, layers->length) / 12;
    else if (search == VP_SEARCH_RO && (uniform || setup->scheme.reduction == VP_REDUCTION_NONE))
        plan->energy = linear_energy(&designer->planner, layers, designer->levels);
    else
        search_energy(designer, plan, vectors);
}
