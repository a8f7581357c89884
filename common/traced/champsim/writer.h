/* Writes instructions from any source as a ChampSim trace, packed with xz. */
#ifndef PHASEKIT_CHAMPSIM_WRITER_H
#define PHASEKIT_CHAMPSIM_WRITER_H

#include "common/source/source.h"

/* The file appears whole or not at all: a source that ends too soon fails the tool. */
void champsim_write(Source *source, uint64_t instructions, const char *path);

#endif
