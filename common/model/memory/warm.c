/* Functional warming: each side's hits in runs, and the rest in program order. */
#include "common/model/memory/hits.h"
#include "common/model/memory/memory.h"

void memory_warm(MemoryPort *port, const Sifted *sifted)
{
    const Insn *records = sifted->records;
    Pending fetches = hits_pending(&sifted->fetches), accesses = hits_pending(&sifted->accesses);
    uint32_t fetch = hits_run(port, records, &fetches, SIDE_CODE, NULL);
    uint32_t data = hits_run(port, records, &accesses, SIDE_DATA, NULL);
    while (fetch != HITS_NONE_LEFT || data != HITS_NONE_LEFT) {
        MemoryAccess access =
            fetch <= data
                ? hits_access_of(insn_at_offset(records, fetch), SIDE_CODE, MEMORY_UNTIMED)
                : hits_access_of(insn_at_offset(records, data), SIDE_DATA, MEMORY_UNTIMED);
        memory_access_slowly(port, &access);
        if (fetch <= data)
            fetch = hits_run(port, records, &fetches, SIDE_CODE, NULL);
        else
            data = hits_run(port, records, &accesses, SIDE_DATA, NULL);
    }
}
