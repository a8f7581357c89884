/* The bytes of a recency order; phasekit-recording(5) describes them. A long order is stored in
 * parts, the newest lines first, so that a small cache need not read it all. Malformed bytes fail
 * the tool. */
#ifndef PHASEKIT_KINDS_RECENCY_CODEC_H
#define PHASEKIT_KINDS_RECENCY_CODEC_H

#include "common/base/bytes.h"
#include "common/source/recency.h"

enum { RECENCY_PART_LINES = 1 << 16 };

/* At least one. */
size_t recency_part_count(const Recency *recency);
void put_recency_part(Buffer *out, const Recency *recency, size_t part);
/* Part 0, which is marked as partial if others follow. The caller frees it with recency_free(). */
Recency get_recency(Cursor *in);
/* Any later part. The caller frees its entries. */
RecencyList get_older_lines(Cursor *in);

#endif
