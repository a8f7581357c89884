/* A prelude warms the caches of a simulator that we cannot reach into, by touching lines in the
 * order of their last use. This gives that order, for any source. */
#ifndef PHASEKIT_PRELUDE_PRELUDE_H
#define PHASEKIT_PRELUDE_PRELUDE_H

#include "common/source/driver.h"

/* How much of the checkpoint's warm-up the request keeps. */
uint64_t prelude_kept_warmup(const ExportRequest *request);

/* Takes a source that was just restored past the warm-up that is not kept, and returns the lines to
 * touch at that place, oldest first. The caller frees the entries. A source that ends too soon
 * fails the tool. */
RecencyList prelude_order(Source *source, const ExportRequest *request);

/* For a trace: makes `insn`, which is zeroed at first and then holds the last result, an
 * instruction that touches the entry. */
void prelude_record(const RecencyList *order, size_t entry, Insn *insn);

#endif
