/* One run of k-means for each k tried, logged in the lines that scripts look for in SimPoint's. */
#ifndef PHASEKIT_SIMPOINT_RUNS_H
#define PHASEKIT_SIMPOINT_RUNS_H

#include <stdio.h>

#include "tools/simpoint/dataset.h"
#include "tools/simpoint/settings.h"

typedef struct {
    uint32_t k; /* empty clusters count */
    unsigned start, iterations;
    Matrix first_centres, centres;
    double distortion, bic;
} Run;

/* In the order tried. It owns its runs. */
typedef struct {
    Run *items;
    size_t count, best;
} Runs;

Runs runs_make(const Settings *settings, const Dataset *whole, FILE *log);
void runs_free(Runs *runs);

#endif
