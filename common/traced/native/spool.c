#include "common/traced/native/spool.h"

#include "common/base/alloc.h"
#include "common/base/output.h"

/* Smaller than a driver's usual chunks, so that several threads can compress a short recording. */
enum { SPOOL_CHUNK_BYTES = CHUNK_BYTES / 4 };

struct Spool {
    FILE *file;  /* NULL while one chunk holds it all, as for most processes of a tree */
    Buffer last; /* the chunk that is not in the file */
    Buffer read;
    bool has_read_last;
};

Spool *spool_new(void)
{
    return xcalloc(1, sizeof(Spool));
}

void spool_free(void *context)
{
    Spool *spool = context;
    if (spool->file)
        fclose(spool->file);
    buffer_free(&spool->last);
    buffer_free(&spool->read);
    free(spool);
}

void spool_add(Spool *spool, const void *bytes, size_t size)
{
    Buffer *last = &spool->last;
    put_bytes(last, bytes, size);
    if (last->size < SPOOL_CHUNK_BYTES)
        return;
    if (!spool->file)
        spool->file = scratch_file();
    if (fwrite(&last->size, sizeof last->size, 1, spool->file) != 1 ||
        fwrite(last->data, last->size, 1, spool->file) != 1 || fflush(spool->file) != 0)
        fail_errno(NULL, "cannot keep the recording in a scratch file (TMPDIR names the folder)");
    last->size = 0;
}

static bool read_chunk(void *context, Cursor *chunk)
{
    Spool *spool = context;
    size_t size;
    if (spool->file && fread(&size, sizeof size, 1, spool->file) == 1 &&
        fread(buffer_reserve(&spool->read, size), size, 1, spool->file) == 1) {
        *chunk = cursor_over(spool->read.data, size, NULL);
        return true;
    }
    if (spool->file && ferror(spool->file))
        fail_errno(NULL, "cannot read the recording back from its scratch file");
    if (spool->has_read_last || !spool->last.size)
        return false;
    *chunk = cursor_over(spool->last.data, spool->last.size, NULL);
    return spool->has_read_last = true;
}

ChunkReader spool_reader(Spool *spool)
{
    if (spool->file)
        rewind(spool->file);
    spool->has_read_last = false;
    return (ChunkReader){spool, read_chunk};
}
