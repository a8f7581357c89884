/* The one real run of a host program, with every process that it starts. Each is recorded, and the
 * one that counted the most instructions is kept. A run that fails, or that cannot be replayed,
 * fails the tool. */
#ifndef PHASEKIT_NATIVE_TREE_H
#define PHASEKIT_NATIVE_TREE_H

#include "common/traced/native/process.h"
#include "common/traced/native/replay.h"
#include "common/traced/native/spool.h"

typedef struct Tree Tree;

typedef struct {
    ProfileOutcome outcome;
    HostRecordingHead head;
    Spool *log; /* the caller frees it */
} TreeResult;

/* Borrows both. The request's recording is left to the caller. */
Tree *tree_start(const Launch *launch, const ProfileRequest *request, ToolDetail detail);
/* For one who wants to watch. Valid until the next call; false once the run is over. */
bool tree_next(Tree *tree, Message *message);
/* Lets the run end, reports the kept process's intervals, and releases the tree. */
TreeResult tree_finish(Tree *tree, bool will_replay);

#endif
