/* Results as a CSV or TSV table from any simulator; phasekit-foreign(5) gives the rules.
 * A table that breaks them fails the tool with the file and the line. The Input is borrowed. */
#ifndef PHASEKIT_FOREIGN_RESULTS_TABLE_H
#define PHASEKIT_FOREIGN_RESULTS_TABLE_H

#include "common/base/input.h"
#include "common/sampling/stats/results.h"

/* Adds the table's machines, or rows to those that `results` already has, sorted by interval with
 * repeats kept. Columns are in lower case; those that do not hold numbers are left out. Without a
 * `machine` column, the file names the machine. */
void results_table_read(Input *input, Results *results);

#endif
