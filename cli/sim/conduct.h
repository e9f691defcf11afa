#ifndef CLI_SIM_CONDUCT_H
#define CLI_SIM_CONDUCT_H

#include "sim/config.h"

/* Runs an experiment from its options to its files, and frees the options. */
void conduct_experiment(owned_settings *options, const char *label, bool print_results);

/* The one figure that is no simulation. Its points go to results.csv in the folder. */
void draw_sublattices(const char *folder, const char *plot);

#endif
