/* Turns the Valgrind tool's blocks and steps into those of common/traced/stored. A replayed
 * program could forge them, so they are checked. */
#ifndef PHASEKIT_NATIVE_STEPS_H
#define PHASEKIT_NATIVE_STEPS_H

#include "common/traced/native/process.h"
#include "common/traced/stored/walker.h"

/* The messages of one process. */
typedef struct {
    void *context;
    bool (*next)(void *context, Message *message); /* false once it has ended well */
    void (*close)(void *context);
} MessageSource;

/* From the run's skip to its limit. The walker takes over the messages, and closes them. */
Walker *host_walker(MessageSource messages, uint64_t skip, uint64_t limit);

#endif
