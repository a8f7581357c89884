/* The recency frame's fields. The caller frees the entries that are read. */
#ifndef PHASEKIT_KINDS_RECENCY_CODEC_H
#define PHASEKIT_KINDS_RECENCY_CODEC_H

#include "common/base/bytes.h"
#include "common/source/recency.h"

void put_recency(Buffer *out, const Recency *recency);
void get_recency(Cursor *in, Recency *recency);

#endif
