/* What drivers read: RV64 recordings and checkpoints, stored traces, host programs' journals, and
 * ChampSim and STF traces. None of these makes a host call for the guest. */
#include "common/base/alloc.h"
#include "common/guest/driver/guests.h"
#include "common/traced/champsim/reader.h"
#include "common/traced/native/rerun_journal.h"
#include "common/traced/stored/stored.h"
#include "common/traced/stored/walker.h"
#include "formats/stf/steps.h"
#include "tests/fuzz/harness.h"

enum { RV64_RECORDING, RV64_CHECKPOINT, STORED_TRACE, JOURNAL, CHAMPSIM, STF, CHOICES };
enum { INSTRUCTIONS = 5000 };

static bool read_chunk(void *context, Cursor *chunk)
{
    uint8_t type;
    return fuzz_next_frame(context, &type, chunk);
}

/* Timing models index tables by a record's kind. */
static void drain(Source *source)
{
    source->skip(source, 7);
    for (uint64_t left = INSTRUCTIONS; left;) {
        InsnBatch batch = source->next(source, left);
        if (batch.instructions == 0)
            break;
        if (batch.instructions > left)
            abort();
        for (size_t i = 0; i < batch.count; i++)
            if (batch.records[i].kind >= INSN_KIND_COUNT)
                abort();
        left -= batch.instructions;
    }
    source->close(source);
}

static void read_journal(ChunkReader chunks)
{
    Cursor first;
    if (read_chunk(chunks.context, &first))
        journal_free(journal_read(first, chunks));
}

void fuzz_one(Cursor in)
{
    ChunkReader chunks = {&in, read_chunk};
    switch (get_u8(&in) % CHOICES) {
    case RV64_RECORDING: drain(rv64_driver.replay(chunks, ENGINE_INTERP)); break;
    case RV64_CHECKPOINT: drain(rv64_driver.restore(chunks, ENGINE_INTERP)); break;
    case STORED_TRACE: drain(stored_trace_source(chunks, ENGINE_INTERP)); break;
    case JOURNAL: read_journal(chunks); break;
    case STF: drain(trace_source(walker_new(stf_steps(fuzz_input(in)), 0, 0))); break;
    default: drain(trace_source(walker_new(champsim_steps(fuzz_input(in)), 0, 0)));
    }
}
