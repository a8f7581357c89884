/* Writes an RV64 checkpoint's warm-up and region as an STF trace: opcodes, targets, and accesses
 * with their contents, but no values of registers. */
#ifndef PHASEKIT_STF_WRITER_H
#define PHASEKIT_STF_WRITER_H

#include "common/source/driver.h"

/* The file appears whole or not at all. A damaged checkpoint fails the tool. */
ExportedRegion stf_export(ChunkReader state, const ExportRequest *request, bool packed);

#endif
