/* The sample that a table of results implies when no points come with it. */
#ifndef PHASEKIT_ESTIMATE_TABLE_SAMPLE_H
#define PHASEKIT_ESTIMATE_TABLE_SAMPLE_H

#include "common/sampling/stats/results.h"
#include "formats/kinds/study.h"

/* A `weight` column makes the rows weighted points. Otherwise they must be a whole run, from
 * interval 0 on, or the tool fails naming `origin`. The rows are sorted. Fills the study's
 * population and sample. */
void sample_from_table(const Results *results, const char *origin, Study *study);

#endif
