/* detail-run --simulator: the user's own simulator gives the numbers.
 *
 * Each is a script that keeps the contract of detail-run(1); those for gem5 and ChampSim ship
 * with us. An External owns all that it points to. A simulator or machine that does not exist, or a
 * region that goes wrong, fails the tool. */
#ifndef PHASEKIT_DETAIL_RUN_EXTERNAL_H
#define PHASEKIT_DETAIL_RUN_EXTERNAL_H

#include "common/base/names.h"
#include "formats/foreign/printout.h"
#include "formats/kinds/checkpoints.h"

typedef struct {
    char *name;
    /* For the script. NULL for one of our machines, which goes as a file of `keys`. */
    char *argument;
    char *keys;
    Names settings;
    uint64_t prelude_bytes;
    uint64_t identity; /* changes with the simulator, the machine, and the files that they are */
} ExternalMachine;

typedef struct {
    char *name, *script;
    bool reads_traces, has_probe;
    ExternalMachine *machines;
    size_t machine_count;
} External;

/* `specs` and `settings` are those of -m and --set. */
External external_choose(const char *simulator, const Names *specs, const Names *settings);
void external_free(External *external);

/* One run of the script. It borrows everything. */
typedef struct {
    const External *external;
    const ExternalMachine *machine;
    const Driver *driver;
    const Checkpoint *checkpoint;
    uint64_t warmup, prelude_bytes;
    int engine;
    uint64_t timeout;  /* seconds; 0 to go by the length */
    const char *store; /* the folder that holds a folder for each run */
} ExternalRun;

typedef struct {
    ExportedRegion region;
    Printout printout;
    char *folder;
    char *simulator; /* its name and version, if it told them */
    bool reused;
} ExternalOutcome;

/* Runs the script, unless the store holds what it would say. Several threads may. */
ExternalOutcome external_run(const ExternalRun *run);
void external_outcome_free(ExternalOutcome *outcome);
/* Lets the script warn of faults in the simulator itself. */
void external_probe(const External *external, const char *store);

#endif
