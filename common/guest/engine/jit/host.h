/* All that the JIT needs from the host's processor and kernel, which alone differs by host. */
#ifndef PHASEKIT_JIT_HOST_H
#define PHASEKIT_JIT_HOST_H

#include "common/guest/engine/jit/cache.h"

typedef enum {
    HOST_FOREIGN,  /* not x86-64 */
    HOST_BASELINE, /* any x86-64 */
    HOST_MODERN,   /* also AVX2, FMA, F16C, BMI1, BMI2, LZCNT and POPCNT */
} HostLevel;

HostLevel host_level(void);

/* Catches SIGSEGV and SIGFPE for the process. Faults outside translated code go on to the handler
 * that was there before. */
void host_catch_faults(void);
/* Names the cache whose code this thread is about to run, or NULL afterwards. */
void host_set_running(const CodeCache *cache);

#endif
