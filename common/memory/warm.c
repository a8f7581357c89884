/* Functional warming. Whether a record is an access is too hard for the host to predict, so a
 * first pass without branches lists the accesses, and a second performs them. */
#include "common/memory/memory.h"

enum { CHUNK = 256 };

/* Lists accesses in order, each as its record's index times SIDES, plus its side. */
static size_t list_accesses(MemoryPort *port, const Insn *records, size_t count, uint16_t *list)
{
    uint64_t last_line = port->last_warmed_fetch;
    unsigned line_shift = port->line_shift;
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        uint64_t line = records[i].pc >> line_shift;
        list[length] = (uint16_t)(i * SIDES + SIDE_CODE);
        length += line != last_line;
        last_line = line;
        list[length] = (uint16_t)(i * SIDES + SIDE_DATA);
        length += insn_is_memory(&records[i]);
    }
    port->last_warmed_fetch = last_line;
    return length;
}

static void perform(MemoryPort *port, const Insn *insn, unsigned side)
{
    uint64_t is_data = -(uint64_t)side; /* a mask, which the compiler cannot make a branch */
    MemoryAccess access = {
        .pc = insn->pc,
        .address = (insn->address & is_data) | (insn->pc & ~is_data),
        .cycle = MEMORY_UNTIMED,
        .size = (uint8_t)(((memory_access_size(insn) - 1) & is_data) + 1),
        .side = (uint8_t)side,
        .writes = side & insn_writes_memory(insn),
    };
    memory_access(port, access);
}

void memory_warm(MemoryPort *port, InsnBatch batch)
{
    for (size_t done = 0; done < batch.count; done += CHUNK) {
        const Insn *records = batch.records + done;
        size_t count = batch.count - done < CHUNK ? batch.count - done : CHUNK;
        uint16_t list[CHUNK * SIDES];
        size_t length = list_accesses(port, records, count, list);
        for (size_t i = 0; i < length; i++)
            perform(port, &records[list[i] / SIDES], list[i] % SIDES);
    }
}
