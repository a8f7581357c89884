#include "common/guest/engine/blocks/interpreter.h"

#include "common/base/invariant.h"
#include "common/base/number.h"

static unsigned execute(Run *run, const Piece *piece, unsigned first, unsigned count)
{
    return run->isa->execute(run->hart, run->space, piece_insn(piece, run->isa, first), count,
                             &run->stop);
}

static unsigned describe(const Run *run, const void *insn, Insn *records)
{
    unsigned count = run->isa->describe(run->hart, run->space, insn, records);
    INVARIANT(count > 0 && count <= ISA_MAX_RECORDS);
    return count;
}

/* Returns the surplus accesses. */
static unsigned touch_described(Run *run, const void *insn)
{
    Insn records[ISA_MAX_RECORDS];
    unsigned accesses = 0;
    for (unsigned i = 0, count = describe(run, insn, records); i < count; i++)
        if (insn_is_memory(&records[i])) {
            touch_log_add(run->touches, insn_writes_memory(&records[i]) ? TOUCH_STORE : TOUCH_LOAD,
                          records[i].address);
            accesses++;
        }
    return accesses ? accesses - 1 : 0;
}

static unsigned execute_touching(Run *run, const Piece *piece)
{
    unsigned done = 0;
    while (done < piece->count && done < run_remaining(run) && run->stop.reason == STOP_BUDGET) {
        const void *insn = piece_insn(piece, run->isa, done);
        unsigned traits = piece->shapes[done].traits;
        touch_log_add(run->touches, TOUCH_FETCH, run->hart->pc);
        if (traits & SHAPE_VARIES)
            run->stop.surplus += touch_described(run, insn);
        else if (traits & SHAPE_ACCESSES)
            touch_log_add(run->touches, traits & SHAPE_WRITES ? TOUCH_STORE : TOUCH_LOAD,
                          run->isa->address(run->hart, insn));
        done += execute(run, piece, done, 1);
    }
    return done;
}

static void note_overwritten(const Run *run, const Insn *record)
{
    HOT_INVARIANT(record->access_size <= ISA_MAX_ACCESS_BYTES);
    for (unsigned offset = 0; offset < record->access_size; offset += sizeof(uint64_t)) {
        uint64_t *old =
            &run->overwritten[overwritten_word((size_t)(record - run->records), offset)];
        *old = 0;
        space_read(run->space, record->address + offset, old,
                   min_u64(record->access_size - offset, sizeof *old));
    }
}

/* Writes the records of the instruction that is about to execute, and returns how many. */
static unsigned write_records(const Run *run, const void *insn, InsnShape shape,
                              const Insn *templates, Insn *records)
{
    unsigned count = shape.records;
    if (shape.traits & SHAPE_VARIES) {
        count = describe(run, insn, records);
    } else {
        for (unsigned i = 0; i < count; i++)
            records[i] = templates[i];
        if (shape.traits & SHAPE_ACCESSES)
            records->address = run->isa->address(run->hart, insn);
    }
    for (unsigned i = 0; run->overwritten && i < count; i++)
        if (insn_writes_memory(&records[i]))
            note_overwritten(run, &records[i]);
    return count;
}

/* Executes in stretches, in which only the first instruction has an access or several records. */
static unsigned execute_recording(Run *run, Piece *piece)
{
    const InsnShape *shapes = piece->shapes;
    const Insn *template = piece_records(piece, run->isa), *full = run->records + run->budget;
    Insn *next = run->records + run_spent(run);
    unsigned done = 0;
    while (done < piece->count && next < full && run->stop.reason == STOP_BUDGET) {
        unsigned written =
            write_records(run, piece_insn(piece, run->isa, done), shapes[done], template, next);
        template += shapes[done].records;
        next += written;
        unsigned end = done + 1;
        for (; end < piece->count && next < full && shapes[end].records == 1 &&
               !(shapes[end].traits & SHAPE_ACCESSES);
             end++)
            *next++ = *template ++;
        unsigned executed = execute(run, piece, done, end - done);
        run->stop.surplus += executed ? written - 1 : 0;
        done += executed;
    }
    if (done == piece->count && piece_last(piece).traits & SHAPE_TRANSFERS &&
        run->hart->pc != next[-1].address) {
        next[-1].address = run->hart->pc;
        next[-1].flags |= INSN_TAKEN;
    }
    return done;
}

static unsigned execute_observing(Run *run, Piece *piece)
{
    switch (run->mode) {
    case OBSERVE_TOUCHES: return execute_touching(run, piece);
    case OBSERVE_NOTHING:
        return execute(run, piece, 0, (unsigned)min_u64(piece->count, run_remaining(run)));
    default: return execute_recording(run, piece);
    }
}

Piece **interpreter_run_piece(Run *run, Piece *piece)
{
    HOT_INVARIANT(piece->pc == run->hart->pc && piece->block_pc == run->hart->block_pc);
    unsigned done = execute_observing(run, piece);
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
