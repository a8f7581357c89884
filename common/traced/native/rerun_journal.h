/* A recording of the first release. It cannot stand in for the program: it holds the command, what
 * came down a piped standard input, and enough about the run to tell whether a later one is the
 * same. Reading trusts nothing, runs nothing, and fails the tool on a fault. */
#ifndef PHASEKIT_NATIVE_RERUN_JOURNAL_H
#define PHASEKIT_NATIVE_RERUN_JOURNAL_H

#include <stdio.h>

#include "common/source/driver.h"
#include "common/traced/native/rerun_signature.h"
#include "common/traced/native/stamp.h"

enum { JOURNAL_MAX_FILES = 10000 };

/* Recordings hold these numbers. */
typedef enum {
    STDIN_NAMED,  /* a file or device, which is opened by its path */
    STDIN_PIPED,  /* the recording holds what each read returned */
    STDIN_COPIED, /* a file without a usable path: the recording holds all of it */
} StdinKind;

typedef struct {
    Names command;     /* the first word is the program's path */
    Names environment; /* NAME=VALUE, or a bare NAME for a value that is taken from the caller */
    char *folder;
    uint64_t skip, limit, interval_length;

    StdinKind input_kind;
    char *input_path; /* empty unless it is named */
    uint64_t input_offset;
    FILE *input;     /* a scratch file; NULL if nothing was read */
    uint32_t *reads; /* the size of each part of it */
    size_t read_count, read_capacity;

    Signature *signatures; /* of each interval */
    size_t signature_count, signature_capacity;
    FileStamps files; /* those that the program read, and did not write */
    uint64_t instructions, threads, children;
} Journal;

/* `in` is the first chunk, and `rest` reads the others. */
Journal *journal_read(Cursor in, ChunkReader rest);
void journal_free(Journal *journal);

#endif
