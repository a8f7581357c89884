/* What mixes of programs and of checkpoints have in common. A Mix owns its regions. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_MIX_H
#define PHASEKIT_DETAIL_RUN_CORES_MIX_H

#include "common/model/multicore/rounds.h"
#include "tools/detail-run/cores.h"

typedef struct {
    const Job *job;
    Names *labels;
    MixProgram programs[MEMORY_MAX_CORES];
    const Study *studies[MEMORY_MAX_CORES]; /* NULL for a whole program */
} Mix;

/* More programs than cores is wrong usage. */
Mix mix_begin(const Job *job, Names *labels, size_t program_count);
/* Both return the new program's zeroed regions, for the caller to fill: one, or one for each point.
 * The study must outlive the mix. */
MixJob *mix_add_whole(Mix *mix, const char *label, uint64_t threads);
MixJob *mix_add_sampled(Mix *mix, const Study *study);
/* Simulates, releases the mix, and returns the costs by machine, then core. */
MixCost *mix_finish(Mix *mix);

#endif
