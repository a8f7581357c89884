#include "common/locality/touches.h"

size_t touches_of_batch(const InsnBatch *batch, uint64_t *touches)
{
    size_t count = 0;
    uint64_t last_fetch = 0;
    for (size_t i = 0; i < batch->count; i++) {
        /* Each touch is stored and then kept or not, which spares unpredictable branches. */
        const Insn *insn = &batch->records[i];
        uint64_t fetch = touch_of(insn->pc, RECENCY_CODE);
        touches[count] = fetch;
        count += fetch != last_fetch;
        last_fetch = fetch;
        touches[count] = touch_of(insn->address, insn_writes_memory(insn) ? RECENCY_DIRTY : 0);
        count += insn_is_memory(insn);
    }
    return count;
}
