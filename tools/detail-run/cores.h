/* The parts of detail-run --cores: see phasekit-multicore(7). Every fault ends the tool. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_H
#define PHASEKIT_DETAIL_RUN_CORES_H

#include "common/model/multicore/rounds.h"
#include "tools/detail-run/job.h"

#define MIX_SEPARATOR ":::"

/* Each simulates every machine, and adds the name of each program to `labels`. It returns the
 * costs by machine, then core, which the caller frees. */

/* One program, whose threads share the cores. */
MixCost *cores_run_threads(const Job *job, Names *labels);
/* The launch's arguments are several commands, with MIX_SEPARATOR between them. */
MixCost *cores_run_programs(const Job *job, Names *labels);
/* A checkpoints stream for each program; with no files, the one on standard input. */
MixCost *cores_run_checkpoints(const Job *job, Names *labels);

#endif
