/* What mixes of programs and of checkpoints have in common. A Mix owns its labels and regions. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_MIX_H
#define PHASEKIT_DETAIL_RUN_CORES_MIX_H

#include "tools/detail-run/cores_results.h"

typedef struct {
    const CoresRequest *request;
    StreamWriter *writer;
    Names labels;
    MixProgram programs[MEMORY_MAX_CORES];
} Mix;

/* Opens the output. More programs than cores is wrong usage. */
Mix mix_begin(const CoresRequest *request, size_t program_count);
/* Returns the new program's zeroed regions, for the caller to fill. */
MixRegion *mix_add_program(Mix *mix, const char *label, uint64_t threads, size_t region_count);
/* Simulates, writes the results and releases the mix. */
void mix_finish(Mix *mix);

#endif
