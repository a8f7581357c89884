/* A start for k-means that the user gives: centres, or a label for each vector. */
#ifndef PHASEKIT_SIMPOINT_START_H
#define PHASEKIT_SIMPOINT_START_H

#include "tools/simpoint/dataset.h"
#include "tools/simpoint/settings.h"

/* The centres, which the caller frees. A file that does not fit the vectors fails the tool. */
Matrix start_load(const LoadPaths *load, const Dataset *whole);

#endif
