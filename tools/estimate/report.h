/* All that is known of one workload, ready for any format. A Report borrows its study and results,
 * and owns the rest. */
#ifndef PHASEKIT_ESTIMATE_REPORT_H
#define PHASEKIT_ESTIMATE_REPORT_H

#include "common/base/diag.h"
#include "common/sampling/stats/observations.h"
#include "common/sampling/stats/target.h"
#include "formats/kinds/study.h"
#include "tools/estimate/leeway.h"

typedef struct {
    char *key, *label; /* for programs, and for people */
    Estimate estimate;
} Figure;

typedef struct {
    Figure *items;
    size_t count, capacity;
} Figures;

/* A cache, TLB or predictor. */
typedef struct {
    char *name;
    Estimate mpki, miss_rate;
    double unwarmed_share; /* of its accesses; NAN if not counted */
} TableReport;

typedef struct {
    const char *name;
    char *timing;              /* the model or simulator, and the warm-up */
    Estimate cpi, sampled_cpi; /* the second without the leeway of warm-up */
    double measured_instructions, detailed_instructions;
    Warmup warmup;
    uint64_t points_needed; /* for the target; 0 if there is none, or no interval */
    TableReport *tables;
    size_t table_count;
    Figures stack, statistics, figures;
    Names unresolved; /* the machines whose difference from this one the sample cannot tell */
} MachineReport;

typedef struct {
    size_t machine;
    Estimate estimate, sampled; /* the second without the leeway of warm-up */
    uint64_t points_needed;
} Speedup;

typedef struct {
    char *text;
    bool is_warning;
    bool is_caveat; /* it came with the data, and warn() has shown it already */
} Note;

typedef struct {
    const char *name;
    const Study *study;
    Observations observations;
    double confidence;
    MachineReport *machines; /* in the order of the results */
    size_t machine_count, baseline;
    size_t *ranking;   /* machines, the fastest first */
    Speedup *speedups; /* of every machine but the baseline */
    size_t speedup_count;
    Target target;     /* zeroed if none was set */
    bool lacks_warmup; /* the target is missed, and more points are not the remedy */
    Note *notes;
    size_t note_count, note_capacity;
} Report;

/* Copies the key and the label. */
void figures_add(Figures *figures, const char *key, const char *label, Estimate estimate);
void report_add_figure(MachineReport *machine, const char *key, const char *label,
                       Estimate estimate);
/* A note explains the answer. A warning puts it in doubt, and goes to standard error too. Both
 * are put in the user's terms. */
void report_note(Report *report, const char *format, ...) PRINTF_LIKE(2, 3);
void report_warning(Report *report, const char *format, ...) PRINTF_LIKE(2, 3);
/* From 1. */
size_t report_rank(const Report *report, size_t machine);
/* Instructions as a share of the run, or NAN if its length is not known. */
double report_share(const Report *report, double instructions);
/* Rounded, so that a whole sample gives exactly 1. */
double report_weight_covered(const Report *report);
/* Whether the interval leaves out 1. */
bool speedup_resolved(Estimate speedup);
void report_free(Report *report);

#endif
