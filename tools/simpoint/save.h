/* SimPoint 3.2's output files. Each appears whole or not at all; a write error fails the tool. */
#ifndef PHASEKIT_SIMPOINT_SAVE_H
#define PHASEKIT_SIMPOINT_SAVE_H

#include "tools/simpoint/runs.h"

/* The vectors, their weights and the projection matrix. */
void save_inputs(const SavePaths *paths, const Matrix *vectors, const Matrix *projection);
/* Centres, labels, points and weights. `number` counts runs from 1. */
void save_run(const Settings *settings, const Dataset *whole, Run *run, size_t number);

#endif
