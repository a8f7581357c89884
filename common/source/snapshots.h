/* A file of snapshots: a driver's whole state at some places of a run, from which a replay can go
 * on. It only saves time, so it is laid out for random access, and is not compressed.
 *
 * The driver stores blobs, and marks some as snapshots. Each blob is checked as it is read. A file
 * that cannot be written, is damaged, or is of another run fails the tool. */
#ifndef PHASEKIT_SOURCE_SNAPSHOTS_H
#define PHASEKIT_SOURCE_SNAPSHOTS_H

#include "common/base/bytes.h"

/* No larger --recency can start from a snapshot. */
enum { SNAPSHOT_RECENCY_BYTES = 32 << 20 };

typedef struct {
    uint64_t offset, size, hash;
} Blob;

typedef struct {
    uint64_t position; /* in counted instructions */
    Blob blob;
} Snapshot;

uint64_t blob_hash(const void *bytes, size_t size);
void put_blob(Buffer *out, Blob blob);
Blob get_blob(Cursor *in);

typedef struct SnapshotWriter SnapshotWriter;

SnapshotWriter *snapshots_create(const char *path);
/* Whether the disk would still have room to spare after so many more bytes. If not, it says so. */
bool snapshots_have_room(SnapshotWriter *writer, uint64_t bytes);
/* `hash` is the bytes' blob_hash(). */
Blob snapshots_put(SnapshotWriter *writer, const void *bytes, size_t size, uint64_t hash);
/* By rising position. */
void snapshots_mark(SnapshotWriter *writer, Snapshot snapshot);
/* Puts the file in its place, and releases the writer. */
void snapshots_finish(SnapshotWriter *writer, uint64_t run_id);

/* Any number of threads may read at once. */
typedef struct {
    const char *path; /* borrowed */
    int descriptor;
    uint64_t file_bytes;
    Snapshot *items;
    size_t count;
} Snapshots;

Snapshots snapshots_open(const char *path, uint64_t run_id);
void snapshots_close(Snapshots *snapshots);
/* Into `bytes`, whose buffer is reused. */
Cursor snapshots_read(const Snapshots *snapshots, Blob blob, Buffer *bytes);

#endif
