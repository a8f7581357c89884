/* Writes a checkpoint of any driver as a ChampSim trace: a prelude if one is asked for, the warm-up
 * and the region. */
#ifndef PHASEKIT_CHAMPSIM_WRITER_H
#define PHASEKIT_CHAMPSIM_WRITER_H

#include "common/source/driver.h"

/* The source was just restored, and stays the caller's. `packed` is with xz. The path may be a
 * pipe; a file appears whole or not at all. A source that ends too soon fails the tool. */
ExportedRegion champsim_export(Source *restored, const ExportRequest *request, bool packed);

#endif
