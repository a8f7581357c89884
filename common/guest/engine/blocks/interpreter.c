#include "common/guest/engine/blocks/interpreter.h"

#include "common/base/invariant.h"
#include "common/base/number.h"

static unsigned execute(Run *run, const Piece *piece, unsigned first, unsigned count)
{
    return run->isa->execute(run->hart, run->space, piece_insn(piece, run->isa, first), count,
                             &run->stop);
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

unsigned interpreter_describe(const Run *run, const void *insn, Insn *records)
{
    unsigned count = run->isa->describe(run->hart, run->space, insn, records);
    INVARIANT(count > 0 && count <= ISA_MAX_RECORDS);
    for (unsigned i = 0; run->overwritten && i < count; i++)
        if (insn_writes_memory(&records[i]))
            note_overwritten(run, &records[i]);
    return count;
}

unsigned interpreter_touch(const Run *run, const Insn *records, unsigned count)
{
    unsigned accesses = 0;
    for (const Insn *record = records; record < records + count; record++)
        if (insn_is_memory(record)) {
            TouchKind kind = insn_writes_memory(record) ? TOUCH_STORE : TOUCH_LOAD;
            touch_log_add(run->touches, kind, record->address);
            touch_log_add(run->touches, kind, record->address + record->access_size - 1);
            accesses++;
        }
    return accesses ? accesses - 1 : 0;
}

static unsigned touch_described(const Run *run, const void *insn)
{
    Insn records[ISA_MAX_RECORDS];
    return interpreter_touch(run, records, interpreter_describe(run, insn, records));
}

static unsigned execute_touching(Run *run, const Piece *piece)
{
    unsigned done = 0;
    while (done < piece->count && done < run_remaining(run) && run->stop.reason == STOP_BUDGET) {
        const void *insn = piece_insn(piece, run->isa, done);
        unsigned traits = piece->shapes[done].traits;
        touch_log_add(run->touches, TOUCH_FETCH, run->hart->pc);
        if (traits & SHAPE_VARIES && traits & SHAPE_ACCESSES)
            run->stop.surplus += touch_described(run, insn);
        else if (traits & SHAPE_ACCESSES)
            touch_log_add(run->touches, traits & SHAPE_WRITES ? TOUCH_STORE : TOUCH_LOAD,
                          run->isa->address(run->hart, insn));
        done += execute(run, piece, done, 1);
    }
    return done;
}

/* Writes the records of the instruction that is about to execute, and returns how many. */
static unsigned write_records(const Run *run, const void *insn, InsnShape shape,
                              const Insn *templates, Insn *records)
{
    if (shape.traits & SHAPE_VARIES)
        return interpreter_describe(run, insn, records);
    for (unsigned i = 0; i < shape.records; i++)
        records[i] = templates[i];
    if (shape.traits & SHAPE_ACCESSES)
        records->address = run->isa->address(run->hart, insn);
    if (run->overwritten && insn_writes_memory(records))
        note_overwritten(run, records);
    return shape.records;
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
               !(shapes[end].traits & (SHAPE_ACCESSES | SHAPE_VARIES));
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
