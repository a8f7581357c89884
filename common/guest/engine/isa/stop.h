/* Why a run of guest instructions ended, and how far it got. */
#ifndef PHASEKIT_ISA_STOP_H
#define PHASEKIT_ISA_STOP_H

#include <stdint.h>

typedef enum {
    STOP_BUDGET,
    /* The call has been counted, perhaps as the last of the budget, and pc is past it. */
    STOP_SYSCALL,
    /* For all of the following, the instruction at pc has had no effect, and is not counted. */
    STOP_TRIPWIRE, /* of engine_set_tripwires() */
    STOP_BREAKPOINT,
    STOP_ILLEGAL,     /* detail is its encoding */
    STOP_UNSUPPORTED, /* likewise: it belongs to an extension that we know and do not run */
    STOP_FETCH_FAULT, /* detail is the first inaccessible address */
    STOP_LOAD_FAULT,  /* likewise */
    STOP_STORE_FAULT, /* likewise */
    STOP_MISALIGNED,  /* an atomic access or a jump; detail is its address */
} StopReason;

typedef struct {
    StopReason reason;
    uint64_t instructions; /* executed by this run */
    uint64_t detail;
    /* Records, or logged accesses, beyond each instruction's first. They use up the budget too. */
    uint64_t surplus;
} Stop;

#endif
