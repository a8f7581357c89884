/* Checkpoints as ChampSim traces: each is restored as soon as it is cut, and what it executes is
 * written out. The table of weights comes last. Every error fails the tool, and leaves no trace. */
#ifndef PHASEKIT_CKPT_MAKE_TRACES_H
#define PHASEKIT_CKPT_MAKE_TRACES_H

#include "tools/ckpt-make/job.h"

/* Fails unless the folder is absent or empty, so that two sets of traces are never mixed. */
void traces_prepare(const char *folder);
void traces_write(const Job *job, unsigned threads);

#endif
