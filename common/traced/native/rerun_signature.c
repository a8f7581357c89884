#include "common/traced/native/rerun_signature.h"

#include <stdlib.h>

#include "common/base/rng.h"

enum { WHOLE = 4096 };

void signature_add(SignatureSum *sum, uint64_t pc, uint64_t instructions)
{
    uint64_t hash = mix64(pc);
    sum->instructions += instructions;
    sum->hash += hash * instructions;
    sum->groups[hash % SIGNATURE_GROUPS] += instructions;
}

Signature signature_of(const SignatureSum *sum, uint64_t interval_length)
{
    Signature signature = {.hash = (uint32_t)mix64(sum->hash)};
    for (int i = 0; i < SIGNATURE_GROUPS; i++)
        signature.shares[i] = (uint16_t)((double)sum->groups[i] / interval_length * WHOLE);
    return signature;
}

double signature_distance(const Signature *a, const Signature *b)
{
    int moved = 0;
    for (int i = 0; i < SIGNATURE_GROUPS; i++)
        moved += abs(a->shares[i] - b->shares[i]);
    return moved / (2.0 * WHOLE);
}

Signature get_signature(Cursor *in)
{
    Signature signature = {.hash = get_u32(in)};
    for (int i = 0; i < SIGNATURE_GROUPS; i++)
        signature.shares[i] = get_bounded(in, WHOLE, "a share of a signature");
    return signature;
}
