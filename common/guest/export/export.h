/* Writes a checkpoint as a static Linux executable, whose only system call is its exit.
 *
 * The program's code and data lie at their own addresses, and it runs by itself for a *leg* at a
 * time. A leg ends at a *halt*: wherever the recording has the outside step in, and at the end.
 * There a jump, patched over the program's instruction, leads through a *gate* nearby to a *stub*
 * far off. Since the whole future is known, a stub is straight-line code that sets just those words
 * and registers that the next leg will read and would find wrong. That one rule replays system
 * calls, signals, thread switches and changes of mapping, lays the next patch, and lifts an old one
 * from code that is read or run again.
 *
 * survey.h finds the halts, cutoff.h ends long loops, legs.h writes the stubs, and warming.h the
 * prelude. Before the file is written, it is run, to check every count. A damaged checkpoint fails
 * the tool, as does an instruction set without a target. */
#ifndef PHASEKIT_EXPORT_EXPORT_H
#define PHASEKIT_EXPORT_EXPORT_H

#include "common/guest/export/target.h"
#include "common/source/driver.h"

ExportedRegion export_executable(const Isa *isa, ChunkReader state, const ExportRequest *request);

#endif
