/* Sampling in one pass to a target: the budget of each pass, in percent of the run. Nothing fails.
 */
#ifndef PHASEKIT_STATS_BUDGET_H
#define PHASEKIT_STATS_BUDGET_H

#include <stdint.h>

/* With fewer units than this, a mean of CPIs is far from normal. */
enum { USABLE_UNITS = 30 };
/* From here on, a full run costs little more and meets any target. */
enum { BUDGET_OF_FULL_RUN = 50 };

/* `wanted`, or more if the run is too short for that to give a usable sample of units that each
 * take `unit_cost` instructions in detail. */
double budget_first(double wanted, uint64_t instructions, uint64_t unit_cost);
/* After a pass that drew `units`, at least one, where the target needs `needed`. A `needed` of 0
 * means that the target is met, and then a usable sample gives 0. */
double budget_next(double budget, uint64_t units, uint64_t needed);

#endif
