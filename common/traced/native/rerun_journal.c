#include "common/traced/native/journal.h"

#include <string.h>
#include <sys/stat.h>
#include <xxhash.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/base/output.h"

/* A chunk is a run of entries. The command comes first, and the totals last. */
typedef enum { ENTRY_COMMAND, ENTRY_INPUT, ENTRY_SIGNATURE, ENTRY_FILE, ENTRY_TOTALS } Entry;

enum { MAX_FILES = 10000 }; /* they only serve to name the cause of a difference */

struct JournalWriter {
    ChunkWriter chunks;
    Buffer chunk;
    FileStamp files[MAX_FILES];
    size_t file_count;
    Map written; /* whether each path was ever opened for writing, by its hash */
};

static void write_chunk(JournalWriter *writer)
{
    writer->chunks.write(writer->chunks.context, writer->chunk.data, writer->chunk.size);
    writer->chunk.size = 0;
}

static Buffer *begin_entry(JournalWriter *writer, Entry entry)
{
    if (writer->chunk.size >= CHUNK_BYTES)
        write_chunk(writer);
    put_u8(&writer->chunk, entry);
    return &writer->chunk;
}

JournalWriter *journal_create(ChunkWriter chunks, const HostCommand *command)
{
    JournalWriter *writer = xcalloc(1, sizeof *writer);
    writer->chunks = chunks;
    put_command(begin_entry(writer, ENTRY_COMMAND), command);
    return writer;
}

void journal_add_input(JournalWriter *writer, const void *bytes, size_t size)
{
    Buffer *out = begin_entry(writer, ENTRY_INPUT);
    put_varint(out, size);
    put_bytes(out, bytes, size);
}

void journal_add_signature(JournalWriter *writer, const Signature *signature)
{
    put_signature(begin_entry(writer, ENTRY_SIGNATURE), signature);
}

static uint64_t *written_mark(JournalWriter *writer, const char *path)
{
    return map_insert(&writer->written, XXH3_64bits(path, strlen(path)));
}

void journal_add_file(JournalWriter *writer, FileStamp stamp, bool for_writing)
{
    if (strncmp(stamp.path, "/proc/", 6) == 0 || strncmp(stamp.path, "/sys/", 5) == 0)
        return;
    size_t known = writer->written.count;
    *written_mark(writer, stamp.path) |= for_writing;
    if (writer->written.count > known && writer->file_count < MAX_FILES) {
        stamp.path = xstrdup(stamp.path);
        writer->files[writer->file_count++] = stamp;
    }
}

void journal_finish(JournalWriter *writer, const RunTotals *totals)
{
    for (FileStamp *file = writer->files; file < writer->files + writer->file_count; file++) {
        if (!*written_mark(writer, file->path)) {
            Buffer *out = begin_entry(writer, ENTRY_FILE);
            put_string(out, file->path);
            put_varint(out, file->size);
            put_u64(out, file->modified);
        }
        free(file->path);
    }
    Buffer *out = begin_entry(writer, ENTRY_TOTALS);
    put_varint(out, totals->instructions);
    put_varint(out, totals->threads);
    put_varint(out, totals->children);
    write_chunk(writer);
    buffer_free(&writer->chunk);
    map_free(&writer->written);
    free(writer);
}

static void get_input(Cursor *in, Journal *journal)
{
    size_t size = get_count(in, 1);
    if (!journal->input)
        journal->input = scratch_file();
    if (fwrite(get_bytes(in, size), 1, size, journal->input) != size || fflush(journal->input))
        fail_errno(NULL, "cannot keep the program's standard input in $TMPDIR");
    GROW(journal->reads, journal->read_capacity, journal->read_count + 1);
    journal->reads[journal->read_count++] = size;
}

static void get_file(Cursor *in, Journal *journal)
{
    GROW(journal->files, journal->file_capacity, journal->file_count + 1);
    FileStamp *file = &journal->files[journal->file_count++];
    file->path = get_string(in);
    file->size = get_varint(in);
    file->modified = get_u64(in);
}

static Entry get_entry(Cursor *in, Journal *journal)
{
    Entry entry = get_bounded(in, ENTRY_TOTALS, "the kind of an entry");
    cursor_require(in, (entry == ENTRY_COMMAND) == !journal->command.folder,
                   "a recording must begin with its command");
    switch (entry) {
    case ENTRY_COMMAND: journal->command = get_command(in); break;
    case ENTRY_INPUT: get_input(in, journal); break;
    case ENTRY_SIGNATURE:
        GROW(journal->signatures, journal->signature_capacity, journal->signature_count + 1);
        journal->signatures[journal->signature_count++] = get_signature(in);
        break;
    case ENTRY_FILE: get_file(in, journal); break;
    case ENTRY_TOTALS:
        journal->totals.instructions = get_varint(in);
        journal->totals.threads = get_varint(in);
        journal->totals.children = get_varint(in);
        break;
    }
    return entry;
}

Journal *journal_read(ChunkReader chunks)
{
    Journal *journal = xcalloc(1, sizeof *journal);
    Entry last = ENTRY_COMMAND;
    for (Cursor in; chunks.read(chunks.context, &in);)
        while (cursor_left(&in))
            last = get_entry(&in, journal);
    if (last != ENTRY_TOTALS || !journal->totals.instructions)
        fail(NULL, "the recording of the program is incomplete; profile it again");
    return journal;
}

void journal_free(Journal *journal)
{
    command_free(&journal->command);
    if (journal->input)
        fclose(journal->input);
    for (size_t i = 0; i < journal->file_count; i++)
        free(journal->files[i].path);
    free(journal->files);
    free(journal->reads);
    free(journal->signatures);
    free(journal);
}

bool file_stamp_take(char *path, FileStamp *stamp)
{
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    *stamp = (FileStamp){path, status.st_size,
                         (uint64_t)status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec};
    return true;
}
