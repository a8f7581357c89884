/* What detail-run was asked to do, and the ways of doing it. The Job owns its machines.
 * Each way reads its input, simulates and writes the results stream, or fails the tool. */
#ifndef PHASEKIT_DETAIL_RUN_JOB_H
#define PHASEKIT_DETAIL_RUN_JOB_H

#include "common/base/options.h"
#include "common/model/machine/machine.h"
#include "common/model/warmup/plan.h"
#include "common/sampling/stats/results.h"
#include "common/source/driver.h"
#include "tools/detail-run/external.h"

typedef struct {
    Machine *machines;
    size_t machine_count;
    const char *model, *output;
    unsigned threads;

    Operands operands;
    Launch launch;
    bool has_launch; /* else the input is a stream */
    bool full, mix, parallel;
    uint64_t shard, shards;   /* of the stretches, from 0; one in all unless given */
    uint64_t interval_length; /* 0 unless given */
    uint64_t cores;           /* 0 unless given */

    WarmPlan warm;
    bool detailed_given;

    double budget; /* a share of the run; 0 unless given */
    Method method;
    uint64_t seed;

    External external; /* in place of `machines` and `model`, if it has a name */
    const char *keep;
    uint64_t timeout, checks; /* 0 unless given */
} Job;

/* `spec` is MACHINE[,KEY=VALUE]...; `settings` come before those. */
void job_load_machine(Machine *machine, const char *spec, const Names *settings);
void job_load_machines(Job *job, const Names *specs, const Names *settings);
/* Says how regions were warmed, for the report. */
void job_add_warm_settings(const WarmPlan *plan, const Study *study, Names *settings);
/* A table without rows for each machine. The columns are the simulator's counters, then
 * `detailed_instructions`. Also adds detail-run's line to the study's history. */
Results job_begin_results(const Job *job, Study *study);
/* Opens the one input stream, which must be of one of `kinds`, and reads its run. */
StreamReader *job_open_stream(const Job *job, unsigned kinds, Study *study);
/* As checkpoint_read(), but a stream that holds none fails the tool. */
Checkpoint *job_first_checkpoint(StreamReader *reader, Study *study);
/* Warns if the checkpoints hold less warm-up than was asked for. */
void job_check_held_warmup(const Job *job, const Study *study);

void run_checkpoints(const Job *job);
void run_external(const Job *job);
void run_full(const Job *job);
void run_in_stretches(const Job *job);
/* Both warm in the job's mode: a points stream's regions, or units drawn to the budget. */
void run_points(const Job *job);
void run_to_budget(const Job *job);
void run_on_cores(const Job *job);

#endif
