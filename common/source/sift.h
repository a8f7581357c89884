/* Lists the records that fetch a line, access memory or transfer control.
 *
 * The host cannot predict a record's kind. So one pass without branches makes the lists, and each
 * user then runs a tight loop over the one that it needs. Plain data; nothing fails. */
#ifndef PHASEKIT_SOURCE_SIFT_H
#define PHASEKIT_SOURCE_SIFT_H

#include "common/base/vector.h"
#include "common/source/insn.h"

/* Few enough records to stay in the host's L1 until the last loop has passed. */
enum { SIFT_MAX_RECORDS = 512 };

typedef struct {
    size_t count;
    uint32_t offsets[SIFT_MAX_RECORDS]; /* in bytes from the first record, rising */
} InsnList;

typedef struct {
    const Insn *records; /* borrowed */
    InsnList fetches, accesses, transfers;
} Sifted;

#define SIEVE_NO_LINE UINT64_MAX

/* A record is a fetch unless it lies in the line in which the one before it ended. */
typedef struct {
    VectorWidth width;
    unsigned line_shift;
    bool whole_length; /* or else an instruction is taken to be its first byte */
    uint64_t line;     /* the last one's address, or SIEVE_NO_LINE */
} Sieve;

/* `count` is at most SIFT_MAX_RECORDS. */
void sift(Sieve *sieve, const Insn *records, size_t count, Sifted *sifted);

static inline const Insn *insn_at_offset(const Insn *records, uint32_t offset)
{
    return (const Insn *)((const char *)records + offset);
}

#endif
