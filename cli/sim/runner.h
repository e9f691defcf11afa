#ifndef CLI_SIM_RUNNER_H
#define CLI_SIM_RUNNER_H

#include "sim/folder.h"

/* Runs the trials that are missing, on every rank. `folder` is NULL on all ranks but the first, and
 * where nothing is to be saved. After Ctrl-C it saves, and does not return. */
void run_trials(experiment *study, const run_folder *folder, const char *label);

#endif
