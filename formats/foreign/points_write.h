/* A sample as other tools take it; phasekit-foreign(5) gives the formats.
 * Rows are in time order, and a point's id is its place in that order, in every file. */
#ifndef PHASEKIT_FOREIGN_POINTS_WRITE_H
#define PHASEKIT_FOREIGN_POINTS_WRITE_H

#include <stdio.h>

#include "common/sampling/stats/sample.h"

/* SimPoint's two files. A point of several intervals fails the tool, since they cannot say so. */
void points_write_simpoints(FILE *file, const Sample *sample);
void points_write_weights(FILE *file, const Sample *sample);
/* Absolute starts and lengths, each with as much of `warmup` as there is room for before it. */
void points_write_regions(FILE *file, const Sample *sample, const Population *population,
                          uint64_t warmup);
/* As Intel's regions.py counts: a region's first and last instruction from 1, but 0 for the first.
 */
void points_write_pinpoints(FILE *file, const Sample *sample, const Population *population);

#endif
