/* A sample's points matched to the rows that measured them, with the design that then applies.
 *
 * A point is kept only if every machine measured it soundly, so all machines share the same units.
 * What is wrong is listed, never fatal: the caller decides. Observations borrow the results, whose
 * rows are sorted, and own the rest. */
#ifndef PHASEKIT_STATS_OBSERVATIONS_H
#define PHASEKIT_STATS_OBSERVATIONS_H

#include "common/sampling/stats/results.h"
#include "common/sampling/stats/sample.h"
#include "common/sampling/stats/survey.h"

typedef enum { FAULT_NONE, FAULT_MISSING, FAULT_REPEATED, FAULT_LENGTH, FAULT_CYCLES } FaultKind;

/* The rows that measure one point on one machine: one, or one for each interval of its span. */
typedef struct {
    size_t first, count;
} RowRange;

typedef struct {
    FaultKind kind;
    const MachineResults *machine;
    uint64_t interval;
    double found, expected; /* instructions */
    const char *place;      /* of the last row, or NULL */
} Fault;

typedef struct {
    const Results *results;
    Point *points;  /* those kept: the design's units */
    RowRange *rows; /* point by point, then machine by machine */
    Design design;
    bool per_instruction; /* weights are shares of instructions, not numbers of units */
    double covered;       /* the weight of the points kept */
    Fault *faults;
    size_t fault_count, fault_capacity;
} Observations;

/* A population of 0 instructions is unknown: regions then have its interval length, if it has one.
 */
Observations observations_match(const Population *population, const Sample *sample,
                                const Results *results);
void observations_free(Observations *observations);

/* A count for each unit, ready for survey_ratio(). The caller frees it. */
double *observed_counts(const Observations *observations, size_t machine, size_t column);
/* As observed_counts(), times the instructions: over theirs, it gives a weighted mean. */
double *observed_levels(const Observations *observations, size_t machine, size_t column);
/* The plain sum over the units. */
double observed_total(const Observations *observations, size_t machine, size_t column);

/* Sets `rows` to those of the point, which should hold `expected` instructions (0 if not known). */
Fault rows_of_point(const MachineResults *machine, const Point *point, uint64_t expected,
                    uint64_t interval_length, RowRange *rows);
double rows_sum(const MachineResults *machine, RowRange rows, size_t column);
/* NULL, or a complaint that the results go on past the run's end, and so are hardly of this run.
 * The caller frees it. */
char *results_overrun(const Results *results, const Population *population);
/* The fault's own place, or else `origin`. */
const char *fault_place(const Fault *fault, const char *origin);
/* Such as "interval 7 of machine big is missing". The caller frees it. */
char *fault_describe(const Fault *fault);

#endif
