/* What is to be cut, whatever form the checkpoints take. It borrows everything. */
#ifndef PHASEKIT_CKPT_MAKE_JOB_H
#define PHASEKIT_CKPT_MAKE_JOB_H

#include "formats/kinds/study.h"

#include "common/source/driver.h"

typedef struct {
    const char *origin; /* the name of the points stream */
    const Study *study;
    const Driver *driver;
    ChunkReader recording;
    CutRequest request; /* a region for each point; it has no destination yet */
} Job;

#endif
