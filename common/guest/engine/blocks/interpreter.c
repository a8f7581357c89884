#include "common/guest/engine/blocks/interpreter.h"

#include "common/guest/rv64/execute.h"

static uint64_t access_address(const Hart *hart, const Decoded *insn)
{
    return hart->x[insn->rs1] + (uint64_t)insn->immediate;
}

static unsigned execute_touching(Run *run, const Piece *piece, unsigned count)
{
    unsigned done = 0;
    while (done < count && run->stop.reason == STOP_BUDGET) {
        const Decoded *insn = &piece->insns[done];
        touch_log_add(run->touches, TOUCH_FETCH, run->hart->pc);
        if (decoded_accesses_memory(insn))
            touch_log_add(run->touches, decoded_writes_memory(insn) ? TOUCH_STORE : TOUCH_LOAD,
                          access_address(run->hart, insn));
        done += execute_instructions(run->hart, run->space, insn, 1, &run->stop);
    }
    return done;
}

static void note_overwritten(const Run *run, const Insn *record)
{
    uint64_t *old = &run->overwritten[record - run->records];
    *old = 0;
    space_read(run->space, record->address, old, record->access_size);
}

/* Executes in stretches that each begin with an access, whose address is known just before. */
static unsigned execute_recording(Run *run, Piece *piece, unsigned count)
{
    const Insn *templates = piece_records(piece);
    Insn *records = run->records + run->stop.instructions;
    memcpy(records, templates, count * sizeof *records);
    unsigned done = 0;
    while (done < count && run->stop.reason == STOP_BUDGET) {
        unsigned end = done + 1;
        while (end < count && !insn_is_memory(&templates[end]))
            end++;
        if (insn_is_memory(&templates[done]))
            records[done].address = access_address(run->hart, &piece->insns[done]);
        if (run->overwritten && insn_writes_memory(&templates[done]))
            note_overwritten(run, &records[done]);
        done += execute_instructions(run->hart, run->space, &piece->insns[done], end - done,
                                     &run->stop);
    }
    Insn *last = &records[count - 1];
    if (done == count && insn_is_control(last) && run->hart->pc != last->address) {
        last->address = run->hart->pc;
        last->flags = INSN_TAKEN;
    }
    return done;
}

static unsigned execute_observing(Run *run, Piece *piece, unsigned count)
{
    switch (run->mode) {
    case OBSERVE_TOUCHES: return execute_touching(run, piece, count);
    case OBSERVE_NOTHING:
        return execute_instructions(run->hart, run->space, piece->insns, count, &run->stop);
    default: return execute_recording(run, piece, count);
    }
}

Piece **interpreter_run_piece(Run *run, Piece *piece)
{
    uint64_t remaining = run_remaining(run);
    unsigned done = execute_observing(
        run, piece, piece->count < remaining ? piece->count : (unsigned)remaining);
    run->stop.instructions += done;
    tally_add(run->tally, piece->block, done);
    if (done < piece->count)
        return NULL;

    Hart *hart = run->hart;
    hart->block_pc = piece_block_after(piece, hart->pc);
    Edge edge = hart->pc == piece->pc + piece->bytes ? EDGE_FALL : EDGE_TAKEN;
    piece->flow[edge]++;
    return &piece->next[edge];
}
