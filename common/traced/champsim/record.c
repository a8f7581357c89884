#include "common/traced/champsim/record.h"

#include <endian.h>

enum { USES_SP = 1, USES_FLAGS = 2, USES_IP = 4, USES_OTHER = 8 };

void champsim_swap_order(ChampsimRecord *record)
{
    record->ip = le64toh(record->ip);
    for (int i = 0; i < CHAMPSIM_STORES; i++)
        record->stores[i] = le64toh(record->stores[i]);
    for (int i = 0; i < CHAMPSIM_LOADS; i++)
        record->loads[i] = le64toh(record->loads[i]);
}

static unsigned uses_of(const uint8_t *registers, int count)
{
    unsigned uses = 0;
    for (int i = 0; i < count; i++)
        uses |= registers[i] == CHAMPSIM_SP      ? USES_SP
                : registers[i] == CHAMPSIM_FLAGS ? USES_FLAGS
                : registers[i] == CHAMPSIM_IP    ? USES_IP
                : registers[i]                   ? USES_OTHER
                                                 : 0;
    return uses;
}

InsnKind champsim_branch_kind(const ChampsimRecord *record)
{
    unsigned writes = uses_of(record->destinations, INSN_DESTINATIONS);
    if (!(writes & USES_IP))
        return INSN_INT;
    unsigned reads = uses_of(record->sources, INSN_SOURCES);
    if (!(reads & ~USES_IP))
        return INSN_JUMP;
    if (reads == USES_OTHER)
        return INSN_JUMP_INDIRECT;
    if (!(writes & reads & USES_SP))
        return INSN_BRANCH;
    if (!(reads & USES_IP))
        return INSN_RETURN;
    if (reads & USES_FLAGS)
        return INSN_BRANCH;
    return reads & USES_OTHER ? INSN_CALL_INDIRECT : INSN_CALL;
}
