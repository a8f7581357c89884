/* The code that RV64 checkpoints need in order to run as executables. */
#ifndef PHASEKIT_RV64_EXPORT_TARGET_H
#define PHASEKIT_RV64_EXPORT_TARGET_H

#include "common/guest/export/target.h"
#include "common/guest/rv64/rv64.h"

/* The target's emit_prelude(). */
uint64_t rv64_emit_prelude(Arena *arena, const Visits *visits, size_t count, uint64_t then);

#endif
