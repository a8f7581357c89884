/* What mixes of programs and of checkpoints have in common. A Mix owns its regions. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_MIX_H
#define PHASEKIT_DETAIL_RUN_CORES_MIX_H

#include "tools/detail-run/cores.h"

typedef struct {
    const Job *job;
    Names *labels;
    MixProgram programs[MEMORY_MAX_CORES];
} Mix;

/* More programs than cores is wrong usage. */
Mix mix_begin(const Job *job, Names *labels, size_t program_count);
/* Returns the new program's zeroed regions, for the caller to fill. */
MixRegion *mix_add_program(Mix *mix, const char *label, uint64_t threads, size_t region_count);
/* Simulates, releases the mix, and returns what rounds_run does. */
MixCost *mix_finish(Mix *mix);

#endif
