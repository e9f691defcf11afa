/* E, the mean of |H^+ D (s + a)|^2 over the symbols in use. */
#include "rate/design.h"

#include "base/numbers.h"

#include <string.h>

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

static vp_sampled sample_or_recall(vp_designer *designer, const vp_plan *plan) {
    const uint64_t key = key_of(designer, plan);
    vp_remembered_energy *known = &designer->memory[key % VP_REMEMBERED_ENERGIES];
    if (known->key != key || known->value.energy == 0) {
        known->value = vp_sample(designer, plan, NULL);
        known->key = vp_is_stopped(&designer->planner.setup.search) ? ~key : key;
    }
    return known->value;
}

void vp_measure_energy(vp_designer *designer, vp_plan *plan) {
    const vp_setup *setup = &designer->planner.setup;
    const vp_layers *layers = vp_plan_searched(setup, plan);
    /* A unimodular T keeps the uniform law on the torus, so the closed forms hold in any basis. */
    const bool closed = vp_has_closed_form(designer, plan);
    vp_sampled found = {0};
    designer->interference.channel = NULL;
    if (setup->scheme.reference == VP_REFERENCE_BOUND)
        found.energy = sphere_energy(layers);
    else if (setup->scheme.mmse && !setup->scheme.reference)
        found = vp_probe(designer, plan, designer->planner.channel);
    else if (setup->scheme.search == VP_SEARCH_NP && closed)
        found.energy = vp_dot(layers->count, layers->length, layers->length) / 12;
    else if (setup->scheme.search == VP_SEARCH_RO && setup->scheme.reduction == VP_REDUCTION_NONE)
        found.energy = linear_energy(&designer->planner, layers, designer->levels);
    else
        found = closed ? (vp_sampled){.energy = linear_energy(&designer->planner, layers,
                                                              designer->levels)}
                       : sample_or_recall(designer, plan);
    plan->energy = found.energy;
    plan->energy_error = found.energy_error;
    plan->mean_nodes = found.mean_nodes;
    plan->budget_spent = found.budget_spent;
}
