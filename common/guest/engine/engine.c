/* The engine's loop: find the piece at the pc, and run its translation or interpret it. */
#include "common/guest/engine/engine.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/guest/engine/blocks/interpreter.h"
#include "common/guest/engine/jit/jit.h"

/* Beyond these, all pieces are dropped, which bounds the memory that generated code can take. */
enum { MAX_PIECES = 1 << 20, MAX_PIECE_BYTES = 256 << 20 };

struct Engine {
    const Isa *isa;
    AddressSpace *space;
    PieceCache pieces;
    Tally tally;
    const Map *tripwires; /* NULL for none */
    const uint64_t *slack;
    Jit *jit; /* NULL to interpret */
    /* The JIT has its own of these two. */
    Hart hart;
    TouchLog touches;
};

Engine *engine_create(const Isa *isa, AddressSpace *space, EngineKind kind)
{
    Engine *engine = xcalloc(1, sizeof *engine);
    INVARIANT(isa->decoded_bytes <= ISA_MAX_DECODED_BYTES);
    engine->isa = isa;
    engine->space = space;
    if (kind != ENGINE_KIND_INTERPRETER && isa->lowering)
        engine->jit = jit_create(isa, space, &engine->pieces, &engine->tally, kind);
    return engine;
}

void engine_destroy(Engine *engine)
{
    if (!engine)
        return;
    if (engine->jit)
        jit_destroy(engine->jit);
    piece_cache_clear(&engine->pieces);
    tally_free(&engine->tally);
    free(engine);
}

static void forget_changed_code(Engine *engine)
{
    SpaceRange *changed = &engine->space->changed_code;
    if (changed->end != 0 && piece_cache_forget(&engine->pieces, *changed))
        jit_retire_stale_regions(engine->jit);
    *changed = (SpaceRange){0};
}

/* The piece at the hart's pc. `link`, if there is one, remembers it for the next time. */
static Piece *find_piece(Engine *engine, const Hart *hart, Piece **link)
{
    if (link && *link && (*link)->pc == hart->pc)
        return *link;
    if (engine->pieces.count >= MAX_PIECES || engine->pieces.arena.bytes >= MAX_PIECE_BYTES) {
        if (engine->jit)
            jit_flush(engine->jit);
        piece_cache_clear(&engine->pieces);
        link = NULL;
    }
    Piece *piece = piece_cache_get(&engine->pieces, &engine->tally, hart->pc, hart->block_pc);
    if (link)
        *link = piece;
    return piece;
}

/* Makes sure that a piece holds what is in memory now; false if nothing can be fetched there. */
static bool refresh_piece(Engine *engine, Piece *piece)
{
    if (piece_is_stale(piece, engine->space) && piece_forget(piece))
        jit_retire_stale_regions(engine->jit);
    return piece->count > 0 || piece_decode(&engine->pieces, piece, engine->isa, engine->space);
}

void engine_set_tripwires(Engine *engine, const Map *wires, const uint64_t *slack)
{
    engine->tripwires = wires;
    engine->slack = slack;
}

/* A piece with a tripwire never stays decoded, so no translation takes it in or leads past here. */
static const uint64_t *tripwire_of(const Engine *engine, const Piece *piece)
{
    if (piece->count > 0 || !engine->tripwires || piece->pc != piece->block_pc)
        return NULL;
    const uint64_t *wire = map_find(engine->tripwires, piece->pc);
    return wire && *wire ? wire : NULL;
}

static Stop run_pieces(Engine *engine, Run run)
{
    const Hart *hart = run.hart;
    Piece **link = NULL;
    JitOutcome outcome = JIT_DECLINED;
    while (run.stop.reason == STOP_BUDGET && run_remaining(&run) > 0) {
        Piece *piece = find_piece(engine, hart, link);
        const uint64_t *wire = tripwire_of(engine, piece);
        if (wire && *wire != *engine->slack) {
            run.stop.reason = STOP_TRIPWIRE;
            break;
        }
        if (!refresh_piece(engine, piece)) {
            run.stop.reason = STOP_FETCH_FAULT;
            run.stop.detail = hart->pc + space_accessible(run.space, hart->pc,
                                                          ISA_MAX_ENCODING_BYTES, SPACE_EXECUTE);
            break;
        }
        bool may_translate = engine->jit && !wire && outcome != JIT_RAN_INTO_RARE_CASE;
        outcome = may_translate ? jit_run(engine->jit, &run, piece) : JIT_DECLINED;
        if (outcome != JIT_DECLINED && run.may_stop_short && run.stop.instructions > 0 &&
            run_remaining(&run) < ENGINE_SHORTFALL)
            break;
        link = outcome == JIT_DECLINED ? interpreter_run_piece(&run, piece) : NULL;
        if (wire)
            piece_forget(piece);
    }
    return run.stop;
}

/* `run` comes with its mode, and the arrays for that. */
static Stop run_observing(Engine *engine, Hart *hart, uint64_t budget, Run run)
{
    run.hart = engine->jit ? jit_hart(engine->jit) : &engine->hart;
    run.isa = engine->isa;
    run.space = engine->space;
    run.tally = &engine->tally;
    run.budget = budget;
    forget_changed_code(engine);
    hart_copy(run.isa, run.hart, hart);
    Stop stop = run_pieces(engine, run);
    INVARIANT(stop.instructions <= budget);
    INVARIANT(run.hart->counter - hart->counter == stop.instructions);
    hart_copy(run.isa, hart, run.hart);
    return stop;
}

Stop engine_run(Engine *engine, Hart *hart, uint64_t budget)
{
    return run_observing(engine, hart, budget, (Run){.mode = OBSERVE_NOTHING});
}

Stop engine_run_records(Engine *engine, Hart *hart, uint64_t budget, Insn *records)
{
    return run_observing(engine, hart, budget, (Run){.mode = OBSERVE_RECORDS, .records = records});
}

Stop engine_run_batch(Engine *engine, Hart *hart, uint64_t budget, Insn *records)
{
    Run run = {.mode = OBSERVE_RECORDS, .records = records, .may_stop_short = true};
    return run_observing(engine, hart, budget, run);
}

Stop engine_run_undoable(Engine *engine, Hart *hart, uint64_t budget, Insn *records,
                         uint64_t *overwritten)
{
    INVARIANT(budget <= UNDOABLE_BUDGET);
    Run run = {
        .mode = OBSERVE_RECORDS_AND_OVERWRITES, .records = records, .overwritten = overwritten};
    return run_observing(engine, hart, budget, run);
}

Stop engine_run_touches(Engine *engine, Hart *hart, uint64_t budget)
{
    return run_observing(engine, hart, budget,
                         (Run){.mode = OBSERVE_TOUCHES, .touches = engine_touch_log(engine)});
}

TouchLog *engine_touch_log(Engine *engine)
{
    return engine->jit ? jit_touch_log(engine->jit) : &engine->touches;
}

TallyCounts engine_harvest(Engine *engine)
{
    if (engine->jit)
        jit_settle_counts(engine->jit);
    return tally_harvest(&engine->tally);
}
