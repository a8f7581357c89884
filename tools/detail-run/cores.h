/* detail-run --cores: see phasekit-multicore(7).
 *
 * Each function simulates every machine and writes a whole results stream, with one row for each
 * core. They borrow their arguments, and every fault ends the tool. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_H
#define PHASEKIT_DETAIL_RUN_CORES_H

#include "common/machine/machine.h"
#include "common/source/driver.h"

#define MIX_SEPARATOR ":::"

typedef struct {
    const Machine *machines;
    size_t machine_count;
    const char *model;
    unsigned cores, jobs;
    int engine; /* an EngineChoice */
    const char *output;
} CoresRequest;

/* One program, whose threads share the cores. */
void cores_run_program(const CoresRequest *request, const Launch *launch);
/* The launch's arguments are several commands, with MIX_SEPARATOR between them. */
void cores_run_mix_of_programs(const CoresRequest *request, const Launch *launch);
/* A checkpoints stream for each program; with no files, the one on standard input. */
void cores_run_mix_of_checkpoints(const CoresRequest *request, char *const *files, size_t count);

#endif
