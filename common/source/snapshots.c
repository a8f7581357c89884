/* The file is a magic line, the blobs, an index of the snapshots, and where that index lies. */
#include "common/source/snapshots.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/output.h"
#include "common/base/overwrite.h"

static const char magic[] = "phasekit snapshots 1\n";
enum { MAGIC_BYTES = sizeof magic - 1, BLOB_BYTES = 3 * sizeof(uint64_t) };
enum { WRITE_BYTES = 1 << 18 };
#define SPARE_DISK_BYTES (UINT64_C(1) << 30)

uint64_t blob_hash(const void *bytes, size_t size)
{
    return XXH3_64bits(bytes, size);
}

void put_blob(Buffer *out, Blob blob)
{
    put_u64(out, blob.offset);
    put_u64(out, blob.size);
    put_u64(out, blob.hash);
}

Blob get_blob(Cursor *in)
{
    Blob blob = {.offset = get_u64(in)};
    blob.size = get_u64(in);
    blob.hash = get_u64(in);
    return blob;
}

struct SnapshotWriter {
    Output *output;
    uint64_t offset;
    Buffer index;
    char buffer[WRITE_BYTES];
};

SnapshotWriter *snapshots_create(const char *path)
{
    SnapshotWriter *writer = xcalloc(1, sizeof *writer);
    writer->output = output_open(path, OUTPUT_BINARY);
    setvbuf(output_file(writer->output), writer->buffer, _IOFBF, sizeof writer->buffer);
    snapshots_put(writer, magic, MAGIC_BYTES, 0);
    return writer;
}

bool snapshots_have_room(SnapshotWriter *writer, uint64_t bytes)
{
    struct statvfs disk;
    if (fstatvfs(fileno(output_file(writer->output)), &disk) != 0 ||
        (uint64_t)disk.f_bavail * disk.f_frsize >= bytes + SPARE_DISK_BYTES)
        return true;
    inform("%s: the disk is nearly full, so no more snapshots are kept, and cutting will be slower",
           output_name(writer->output));
    return false;
}

Blob snapshots_put(SnapshotWriter *writer, const void *bytes, size_t size, uint64_t hash)
{
    Blob blob = {writer->offset, size, hash};
    output_write(writer->output, bytes, size);
    writer->offset += size;
    return blob;
}

void snapshots_mark(SnapshotWriter *writer, Snapshot snapshot)
{
    put_u64(&writer->index, snapshot.position);
    put_blob(&writer->index, snapshot.blob);
}

void snapshots_finish(SnapshotWriter *writer, uint64_t run_id)
{
    Buffer *index = &writer->index, end = {0};
    put_u64(index, run_id);
    put_blob(&end,
             snapshots_put(writer, index->data, index->size, blob_hash(index->data, index->size)));
    output_write(writer->output, end.data, end.size);
    output_commit(writer->output);
    buffer_free(&end);
    buffer_free(index);
    free(writer);
}

static bool read_at(const Snapshots *snapshots, uint64_t offset, void *bytes, size_t size)
{
    return pread(snapshots->descriptor, bytes, size, (off_t)offset) == (ssize_t)size;
}

Cursor snapshots_read(const Snapshots *snapshots, Blob blob, Buffer *bytes)
{
    bytes->size = 0;
    if (blob.size > snapshots->file_bytes ||
        !read_at(snapshots, blob.offset, buffer_reserve(bytes, blob.size + 1), blob.size) ||
        blob_hash(bytes->data, blob.size) != blob.hash)
        fail(snapshots->path, "the snapshots are damaged or cut short; leave out --snapshots, or "
                              "profile the program again");
    return cursor_over(bytes->data, blob.size, snapshots->path);
}

static void read_index(Snapshots *snapshots, Blob index, uint64_t run_id)
{
    Buffer bytes = {0};
    Cursor in = snapshots_read(snapshots, index, &bytes);
    snapshots->count = cursor_left(&in) / (sizeof(uint64_t) + BLOB_BYTES);
    snapshots->items = xcalloc(snapshots->count, sizeof *snapshots->items);
    for (size_t i = 0; i < snapshots->count; i++) {
        snapshots->items[i].position = get_u64(&in);
        snapshots->items[i].blob = get_blob(&in);
        cursor_require(&in, !i || snapshots->items[i].position > snapshots->items[i - 1].position,
                       "the snapshots are out of order");
    }
    if (get_u64(&in) != run_id)
        fail(snapshots->path, "the snapshots are not of the profile that these points come from; "
                              "give that profile's, or leave out --snapshots");
    buffer_free(&bytes);
}

Snapshots snapshots_open(const char *path, uint64_t run_id)
{
    claim_input(path);
    Snapshots snapshots = {path, .descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC)};
    struct stat status;
    if (snapshots.descriptor < 0 || fstat(snapshots.descriptor, &status) != 0)
        fail_errno(path, "cannot open");
    snapshots.file_bytes = (uint64_t)status.st_size;
    char head[MAGIC_BYTES], end[BLOB_BYTES];
    if (!read_at(&snapshots, 0, head, sizeof head) || memcmp(head, magic, sizeof head) != 0 ||
        !read_at(&snapshots, snapshots.file_bytes - sizeof end, end, sizeof end))
        fail(path, "not a file of snapshots of this version; give the one that bbv-profile "
                   "--snapshots wrote, neither compressed nor piped");
    Cursor in = cursor_over(end, sizeof end, path);
    read_index(&snapshots, get_blob(&in), run_id);
    return snapshots;
}

void snapshots_close(Snapshots *snapshots)
{
    close(snapshots->descriptor);
    free(snapshots->items);
}
