#include <string.h>

#include "common/traced/champsim/convert.h"
#include "common/traced/stored/registers.h"

/* No instruction waits for the instruction pointer, so its number is free to carry a loaded value
 * from one record to the next. */
enum { LOADED = CHAMPSIM_IP };

static size_t count_used(const uint64_t *addresses, size_t capacity)
{
    size_t count = 0;
    for (size_t i = 0; i < capacity; i++)
        count += addresses[i] != 0;
    return count;
}

/* As in ChampSim, pushes, pops and calls do not wait for one another's stack pointer. */
static Insn register_work(const ChampsimRecord *record, bool folds_stack)
{
    Insn work = {.pc = record->ip, .kind = champsim_branch_kind(record)};
    folds_stack |= insn_is_control(&work);
    for (int i = 0, used = 0; i < INSN_SOURCES; i++)
        if (record->sources[i] && record->sources[i] != CHAMPSIM_IP)
            work.sources[used++] = record->sources[i];
    for (int i = 0, used = 0; i < INSN_DESTINATIONS; i++) {
        uint8_t name = record->destinations[i];
        if (name && name != CHAMPSIM_IP && !(name == CHAMPSIM_SP && folds_stack))
            work.destinations[used++] = name;
    }
    return work;
}

/* A trace gives no sizes. One byte never straddles two lines, as no access does in ChampSim. */
static Insn access_record(const Insn *work, InsnKind kind, size_t *slots)
{
    Insn access = {.pc = work->pc, .address = (*slots)++, .kind = kind, .access_size = 1};
    memcpy(access.sources, work->sources, sizeof access.sources);
    return access;
}

size_t champsim_split(const ChampsimRecord *record, Insn records[CHAMPSIM_MAX_SPLIT], size_t *slots)
{
    size_t loads = count_used(record->loads, CHAMPSIM_LOADS);
    size_t stores = count_used(record->stores, CHAMPSIM_STORES), count = 0;
    Insn work = register_work(record, loads || stores);
    for (size_t i = 0; i < loads; i++) {
        records[count] = access_record(&work, INSN_LOAD, slots);
        records[count++].destinations[0] = LOADED;
    }
    if (loads)
        register_list_put_first(work.sources, INSN_SOURCES, LOADED);
    for (size_t i = 0; i < stores; i++)
        records[count++] = access_record(&work, INSN_STORE, slots);

    if (loads && !stores && !insn_is_control(&work))
        memcpy(records[count - 1].destinations, work.destinations, INSN_DESTINATIONS);
    else if (!stores || work.destinations[0] || insn_is_control(&work))
        records[count++] = work;
    for (size_t i = 1; i < count; i++)
        records[i].flags = INSN_CONTINUES;
    return count;
}
