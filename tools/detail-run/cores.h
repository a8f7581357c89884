/* The parts of detail-run --cores: see phasekit-multicore(7). Every fault ends the tool. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_H
#define PHASEKIT_DETAIL_RUN_CORES_H

#include "common/model/multicore/chip.h"
#include "tools/detail-run/job.h"

#define MIX_SEPARATOR ":::"

/* For a whole program on one core. */
typedef struct {
    double counts[SIMULATOR_MAX_COUNTERS];
    double measured_instructions; /* of a sample, which `counts` scales up */
    double detailed_instructions; /* before any restart */
    /* These are for mixes. */
    double cycles_alone;   /* with the same machine to itself */
    double slowdown_error; /* a standard error, as a share; NAN if the sample gives none */
} MixCost;

/* Each simulates every machine, and adds the name of each program to `labels`. It returns the
 * costs by machine, then core, which the caller frees. */

/* One program, whose threads share the cores. */
MixCost *cores_run_threads(const Job *job, Names *labels);
/* The launch's arguments are several commands, with MIX_SEPARATOR between them. */
MixCost *cores_run_programs(const Job *job, Names *labels);
/* A checkpoints stream for each program; with no files, the one on standard input. */
MixCost *cores_run_checkpoints(const Job *job, Names *labels);

/* The rest of a checkpoints stream that `driver` made, for run_checkpoints(). Ends the results. */
void cores_run_regions(const Job *job, const Driver *driver, StreamReader *reader, Study *study,
                       StreamWriter *writer);

#endif
