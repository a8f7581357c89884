/* Work: the instructions that a program executes whatever the schedule.
 *
 * A thread that spins, retries or takes a lock's slow path executes more on one machine than on
 * another. LoopPoint (Sabu et al., 2022) leaves out the synchronisation library by name. Here the
 * program is run at several paces, and a basic block is work if its count stays about the same.
 * To leave out real work costs only precision, whereas to count waiting would bias every figure.
 * A zeroed Work is empty. */
#ifndef PHASEKIT_CORES_WORK_H
#define PHASEKIT_CORES_WORK_H

#include "common/base/bytes.h"
#include "common/base/map.h"

typedef struct {
    Map blocks;     /* by pc */
    uint64_t total; /* in the first run */
    double doubt;   /* the largest share by which another run's total differs */
} Work;

/* Each run maps the pc of a block to its instructions. */
Work work_find(const Map *runs, size_t run_count);
void work_free(Work *work);

void put_work(Buffer *out, const Work *work);
Work get_work(Cursor *in);

#endif
