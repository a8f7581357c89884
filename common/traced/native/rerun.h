/* A recording of the first release holds no log, only a command: it is run again, for real, and
 * checked against the first run. The files named rerun* serve nothing else. A run that fails or
 * diverges fails the tool, at the latest when its walker is closed. */
#ifndef PHASEKIT_NATIVE_RERUN_H
#define PHASEKIT_NATIVE_RERUN_H

#include "common/source/driver.h"

/* `first` is the recording's first chunk, and `rest` reads the others. */
void rerun_cut(Cursor first, ChunkReader rest, const CutRequest *request);
Source *rerun_source(Cursor first, ChunkReader rest);

#endif
