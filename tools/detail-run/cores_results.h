/* The results stream of a run on several cores, in which a row's interval is its core's number.
 * The stream is opened first, so that an output that cannot be written is found before the work. */
#ifndef PHASEKIT_DETAIL_RUN_CORES_RESULTS_H
#define PHASEKIT_DETAIL_RUN_CORES_RESULTS_H

#include "common/multicore/rounds.h"
#include "formats/stream/writer.h"
#include "tools/detail-run/cores.h"

/* Ends the stream and releases the writer. `costs` are by machine, then core; `labels` name the
 * programs. */
void cores_write_results(StreamWriter *writer, const CoresRequest *request, AddressSpaces spaces,
                         const Names *labels, const MixCost *costs);

#endif
