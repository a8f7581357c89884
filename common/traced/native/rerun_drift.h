/* Checks a later run of a host program against its first, by block signatures and by length. */
#ifndef PHASEKIT_NATIVE_RERUN_DRIFT_H
#define PHASEKIT_NATIVE_RERUN_DRIFT_H

#include "common/traced/native/protocol.h"
#include "common/traced/native/rerun_journal.h"

/* A run whose length differs by more than this share has diverged. */
#define DRIFT_MAX_LENGTH 0.01

typedef struct Drift Drift;

/* Before the run, since it looks at the input files. It borrows the journal, and the regions whose
 * intervals it compares; with no regions it compares them all. */
Drift *drift_new(const Journal *first, const Region *regions, size_t region_count);
void drift_free(Drift *drift);

void drift_take_file(Drift *drift, const FileMessage *file);
/* For each interval in turn. */
void drift_add(Drift *drift, const Signature *signature);
/* Warns of small drift, and fails the tool if the run has diverged. */
void drift_judge(const Drift *drift, uint64_t instructions);
/* Fails the tool with what was seen, and its likely cause. */
_Noreturn void drift_refuse(const Drift *drift, const char *seen);

#endif
