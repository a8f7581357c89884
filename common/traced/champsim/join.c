#include <string.h>

#include "common/traced/champsim/convert.h"
#include "common/traced/stored/registers.h"

/* Where a source's registers go if their numbers mean something to ChampSim. */
enum { MOVED_SP = 253, MOVED_FLAGS, MOVED_IP };
/* Stands for the target of an indirect branch that reads no register. */
enum { ANY_TARGET = 252 };

static uint8_t renumbered(uint8_t name)
{
    return name == CHAMPSIM_SP      ? MOVED_SP
           : name == CHAMPSIM_FLAGS ? MOVED_FLAGS
           : name == CHAMPSIM_IP    ? MOVED_IP
                                    : name;
}

static void add_address(uint64_t *addresses, size_t capacity, uint64_t address)
{
    size_t used = 0;
    while (used < capacity && addresses[used])
        used++;
    if (used < capacity)
        addresses[used] = address;
}

/* A register that one record writes and a later one reads only joins the two. */
static void join_registers(const Insn *records, size_t count, ChampsimRecord *joined)
{
    enum { UNWRITTEN, WRITTEN, PASSED_ON };
    uint8_t states[UINT8_MAX + 1] = {UNWRITTEN};
    for (const Insn *record = records; record < records + count; record++) {
        for (int i = 0; i < INSN_SOURCES; i++) {
            uint8_t name = record->sources[i];
            if (states[name] == UNWRITTEN)
                register_list_add(joined->sources, INSN_SOURCES, renumbered(name));
            else
                states[name] = PASSED_ON;
        }
        for (int i = 0; i < INSN_DESTINATIONS; i++)
            if (record->destinations[i])
                states[record->destinations[i]] = WRITTEN;
    }
    for (const Insn *record = records; record < records + count; record++)
        for (int i = 0; i < INSN_DESTINATIONS; i++)
            if (states[record->destinations[i]] == WRITTEN)
                register_list_add(joined->destinations, INSN_DESTINATIONS,
                                  renumbered(record->destinations[i]));
}

static void mark_branch(const Insn *branch, ChampsimRecord *joined)
{
    bool calls = branch->kind == INSN_CALL || branch->kind == INSN_CALL_INDIRECT;
    joined->is_branch = true;
    joined->taken = (branch->flags & INSN_TAKEN) != 0;
    joined->destinations[0] = CHAMPSIM_IP;
    if (calls || branch->kind == INSN_RETURN)
        joined->destinations[1] = joined->sources[0] = CHAMPSIM_SP;
    if (calls || branch->kind == INSN_BRANCH)
        register_list_add(joined->sources, INSN_SOURCES, CHAMPSIM_IP);
}

/* The kind must show whatever registers the branch happened to read. */
static void settle_branch(InsnKind kind, ChampsimRecord *joined)
{
    if (kind == INSN_JUMP)
        memset(joined->sources, 0, INSN_SOURCES);
    else if (kind == INSN_CALL)
        joined->sources[2] = joined->sources[3] = 0;
    else if (champsim_branch_kind(joined) != kind)
        register_list_add(joined->sources, INSN_SOURCES,
                          kind == INSN_BRANCH ? CHAMPSIM_FLAGS : ANY_TARGET);
}

ChampsimRecord champsim_join(const Insn *records, size_t count)
{
    ChampsimRecord joined = {.ip = records[0].pc};
    const Insn *last = &records[count - 1];
    for (const Insn *record = records; record <= last; record++) {
        if (record->kind == INSN_LOAD || record->kind == INSN_ATOMIC)
            add_address(joined.loads, CHAMPSIM_LOADS, record->address);
        if (insn_writes_memory(record))
            add_address(joined.stores, CHAMPSIM_STORES, record->address);
    }
    if (insn_is_control(last))
        mark_branch(last, &joined);
    join_registers(records, count, &joined);
    if (insn_is_control(last))
        settle_branch(last->kind, &joined);
    return joined;
}

/* Which of the record's destinations the branch reads, or NULL. */
static uint8_t *operand_from(ChampsimRecord *record, const ChampsimRecord *branch)
{
    for (uint8_t *name = record->destinations; name < record->destinations + INSN_DESTINATIONS;
         name++)
        if (*name && *name != CHAMPSIM_IP && memchr(branch->sources, *name, INSN_SOURCES))
            return name;
    return NULL;
}

void champsim_branch_on_flags(ChampsimRecord *records, size_t count)
{
    ChampsimRecord *branch = &records[count - 1];
    if (champsim_branch_kind(branch) != INSN_BRANCH)
        return;
    for (size_t back = 1; back < count && back <= CHAMPSIM_LOOK_BACK; back++) {
        ChampsimRecord *writer = branch - back;
        if (memchr(writer->destinations, CHAMPSIM_FLAGS, INSN_DESTINATIONS))
            break;
        uint8_t *operand = operand_from(writer, branch);
        if (operand) {
            /* Without room, the operand is as a rule the source's own flags. */
            uint8_t *unused = memchr(writer->destinations, 0, INSN_DESTINATIONS);
            *(unused ? unused : operand) = CHAMPSIM_FLAGS;
            break;
        }
    }
    memcpy(branch->sources, (uint8_t[INSN_SOURCES]){CHAMPSIM_IP, CHAMPSIM_FLAGS}, INSN_SOURCES);
}
