/* A block signature: an interval's block counts, boiled down so that two runs can be compared. */
#ifndef PHASEKIT_NATIVE_RERUN_SIGNATURE_H
#define PHASEKIT_NATIVE_RERUN_SIGNATURE_H

#include "common/base/bytes.h"

enum { SIGNATURE_GROUPS = 32 };

/* Starts zeroed. Blocks fall into groups by a hash of their pc. */
typedef struct {
    uint64_t instructions, hash;
    uint64_t groups[SIGNATURE_GROUPS];
} SignatureSum;

typedef struct {
    uint32_t hash; /* tells whether any count differs at all */
    uint16_t shares[SIGNATURE_GROUPS];
} Signature;

void signature_add(SignatureSum *sum, uint64_t pc, uint64_t instructions);
/* Shares are of a whole interval, so a short one weighs what it holds. */
Signature signature_of(const SignatureSum *sum, uint64_t interval_length);
/* The share of an interval's instructions, at the least, that ran in other blocks. */
double signature_distance(const Signature *a, const Signature *b);

Signature get_signature(Cursor *in);

#endif
