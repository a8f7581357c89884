#include "common/traced/native/rerun_journal.h"

#include "common/base/alloc.h"
#include "common/base/output.h"
#include "common/traced/native/process.h"

/* A chunk is a run of entries. The command comes first, and the totals last. */
typedef enum { ENTRY_COMMAND, ENTRY_INPUT, ENTRY_SIGNATURE, ENTRY_FILE, ENTRY_TOTALS } Entry;

enum { MAX_WORDS = 1 << 20 };

static void get_command(Cursor *in, Journal *journal)
{
    get_names(in, &journal->command, MAX_WORDS);
    get_names(in, &journal->environment, MAX_WORDS);
    journal->folder = get_string(in);
    journal->input_kind = get_bounded(in, STDIN_COPIED, "the kind of standard input");
    journal->input_path = get_string(in);
    journal->input_offset = get_bounded(in, HOST_MAX_POSITION, "the offset of standard input");
    journal->skip = get_bounded(in, HOST_MAX_POSITION, "the skip");
    journal->limit = get_bounded(in, HOST_MAX_POSITION, "the limit");
    journal->interval_length = get_bounded(in, HOST_MAX_POSITION, "the interval length");
    cursor_require(in, journal->command.count && journal->interval_length, "an empty command");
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
    char *path = get_string(in);
    uint64_t size = get_varint(in);
    file_stamps_add(&journal->files, path, size, get_u64(in));
    free(path);
}

static Entry get_entry(Cursor *in, Journal *journal)
{
    Entry entry = get_bounded(in, ENTRY_TOTALS, "the kind of an entry");
    cursor_require(in, (entry == ENTRY_COMMAND) == !journal->folder,
                   "a recording must begin with its command");
    switch (entry) {
    case ENTRY_COMMAND: get_command(in, journal); break;
    case ENTRY_INPUT: get_input(in, journal); break;
    case ENTRY_SIGNATURE:
        GROW(journal->signatures, journal->signature_capacity, journal->signature_count + 1);
        journal->signatures[journal->signature_count++] = get_signature(in);
        break;
    case ENTRY_FILE: get_file(in, journal); break;
    case ENTRY_TOTALS:
        journal->instructions = get_varint(in);
        journal->threads = get_varint(in);
        journal->children = get_varint(in);
        break;
    }
    return entry;
}

Journal *journal_read(Cursor in, ChunkReader rest)
{
    Journal *journal = xcalloc(1, sizeof *journal);
    Entry last = ENTRY_COMMAND;
    do
        while (cursor_left(&in))
            last = get_entry(&in, journal);
    while (rest.read(rest.context, &in));
    if (last != ENTRY_TOTALS || !journal->instructions)
        fail(NULL, "the recording of the program is incomplete; profile it again");
    return journal;
}

void journal_free(Journal *journal)
{
    names_free(&journal->command);
    names_free(&journal->environment);
    free(journal->folder);
    free(journal->input_path);
    if (journal->input)
        fclose(journal->input);
    file_stamps_free(&journal->files);
    free(journal->reads);
    free(journal->signatures);
    free(journal);
}
