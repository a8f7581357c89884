/* Splitting checkpoints and results into streams that stand alone, and joining them again.
 *
 * Joining gives the bytes of the stream that was split, or that one run would have written, but
 * that all caveats come first. Each shard has them all. A shard that is lost, doubled or from
 * another sample fails the tool. A failed split leaves no shard. */
#ifndef PHASEKIT_STREAM_CAT_SHARDS_H
#define PHASEKIT_STREAM_CAT_SHARDS_H

#include "common/base/names.h"

/* A `limit` of 0 gives a shard for each checkpoint. Existing files are not replaced. */
void shards_split(const char *path, const char *folder, uint64_t limit);
void shards_join(const Names *paths, const char *output);

#endif
