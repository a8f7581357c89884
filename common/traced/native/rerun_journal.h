/* A host program's recording. It cannot stand in for the program: it holds the command, what came
 * down a piped standard input, and enough about the run to tell whether a later one is the same.
 * Reading trusts nothing, runs nothing, and fails the tool on a fault. */
#ifndef PHASEKIT_NATIVE_JOURNAL_H
#define PHASEKIT_NATIVE_JOURNAL_H

#include <stdio.h>

#include "common/traced/native/command.h"
#include "common/traced/native/signature.h"

typedef struct {
    char *path;
    uint64_t size, modified; /* when the program opened it; in nanoseconds */
} FileStamp;

typedef struct {
    uint64_t instructions; /* after the skip, and within the limit */
    uint64_t threads, children;
} RunTotals;

typedef struct JournalWriter JournalWriter;

JournalWriter *journal_create(ChunkWriter chunks, const HostCommand *command);
void journal_add_input(JournalWriter *writer, const void *bytes, size_t size);
void journal_add_signature(JournalWriter *writer, const Signature *signature);
/* Files that the program writes are its own business, and are left out. */
void journal_add_file(JournalWriter *writer, FileStamp stamp, bool for_writing);
/* Releases the writer. */
void journal_finish(JournalWriter *writer, const RunTotals *totals);

typedef struct {
    HostCommand command;
    FILE *input;     /* a scratch file; NULL if nothing was read */
    uint32_t *reads; /* the size of each part of it */
    size_t read_count, read_capacity;
    Signature *signatures; /* of each interval */
    size_t signature_count, signature_capacity;
    FileStamp *files;
    size_t file_count, file_capacity;
    RunTotals totals;
} Journal;

Journal *journal_read(ChunkReader chunks);
void journal_free(Journal *journal);

/* False if the file is missing. The stamp borrows the path. */
bool file_stamp_take(char *path, FileStamp *stamp);

#endif
