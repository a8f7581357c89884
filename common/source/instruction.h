/* Walks a batch by whole instructions, each of one record or more. */
#ifndef PHASEKIT_SOURCE_INSTRUCTION_H
#define PHASEKIT_SOURCE_INSTRUCTION_H

#include "common/source/insn.h"

typedef struct {
    const Insn *first, *end;
} Instruction;

/* Takes the first off a batch that is not empty. */
static inline Instruction instruction_take(InsnBatch *batch)
{
    size_t count = 1;
    while (count < batch->count && (batch->records[count].flags & INSN_CONTINUES))
        count++;
    Instruction taken = {batch->records, batch->records + count};
    *batch = (InsnBatch){taken.end, batch->count - count, batch->instructions - 1};
    return taken;
}

#endif
