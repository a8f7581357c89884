#include "common/guest/engine/blocks/piece.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"

Piece *piece_cache_find(const PieceCache *cache, uint64_t pc, uint64_t block_pc)
{
    const uint64_t *slot = map_find(&cache->newest_by_pc, pc);
    Piece *piece = slot ? cache->pieces[*slot - 1] : NULL;
    while (piece && piece->block_pc != block_pc)
        piece = piece->same_pc;
    return piece;
}

Piece *piece_cache_get(PieceCache *cache, Tally *tally, uint64_t pc, uint64_t block_pc)
{
    Piece *piece = piece_cache_find(cache, pc, block_pc);
    if (piece)
        return piece;

    uint64_t *slot = map_insert(&cache->newest_by_pc, pc);
    Piece *newest = *slot ? cache->pieces[*slot - 1] : NULL;
    piece = xmalloc(sizeof *piece);
    *piece = (Piece){
        .pc = pc, .block_pc = block_pc, .block = tally_block(tally, block_pc), .same_pc = newest};
    GROW(cache->pieces, cache->capacity, cache->count + 1);
    cache->pieces[cache->count++] = piece;
    *slot = cache->count;
    return piece;
}

bool piece_cache_forget(PieceCache *cache, SpaceRange range)
{
    bool translated = false;
    for (size_t i = 0; i < cache->count; i++) {
        Piece *piece = cache->pieces[i];
        if (piece->pc < range.end && piece->pc + piece->bytes > range.start)
            translated |= piece_forget(piece);
    }
    return translated;
}

void piece_cache_clear(PieceCache *cache)
{
    for (size_t i = 0; i < cache->count; i++) {
        piece_forget(cache->pieces[i]);
        free(cache->pieces[i]);
    }
    free(cache->pieces);
    map_free(&cache->newest_by_pc);
    *cache = (PieceCache){0};
}

/* Returns the SPACE_ bits of the instruction's pages together, or 0 if it cannot be fetched. */
static unsigned decode_at(const Isa *isa, const AddressSpace *space, uint64_t pc, void *insn,
                          InsnShape *shape)
{
    uint32_t bits = 0;
    unsigned first = space_protection(space, pc);
    if (!(first & SPACE_EXECUTE))
        return 0;
    if (space_protection(space, pc + sizeof bits - 1) & SPACE_EXECUTE)
        memcpy(&bits, space->base + pc, sizeof bits);
    else
        memcpy(&bits, space->base + pc, SPACE_PAGE_BYTES - pc % SPACE_PAGE_BYTES);
    *shape = isa->decode(bits, insn);
    HOT_INVARIANT(shape->length > 0 && shape->length <= sizeof bits && shape->length % 2 == 0);
    HOT_INVARIANT(shape->records > 0 && shape->records <= ISA_MAX_FIXED_RECORDS);
    HOT_INVARIANT(!(shape->traits & SHAPE_VARIES) ||
                  (shape->records == 1 && shape->traits & SHAPE_ACCESSES));
    unsigned last = space_protection(space, pc + shape->length - 1);
    return last & SPACE_EXECUTE ? first | last : 0;
}

bool piece_decode(Piece *piece, const Isa *isa, const AddressSpace *space)
{
    _Alignas(uint64_t) uint8_t insns[PIECE_MAX_INSTRUCTIONS * ISA_MAX_DECODED_BYTES];
    InsnShape shapes[PIECE_MAX_INSTRUCTIONS];
    unsigned count = 0, records = 0, bytes = 0;
    bool writable = false;
    while (records < PIECE_MAX_INSTRUCTIONS) {
        InsnShape shape;
        unsigned protection =
            decode_at(isa, space, piece->pc + bytes, insns + count * isa->decoded_bytes, &shape);
        /* An earlier store could reach code on a writable page, so that starts a piece. */
        if (!protection || (count > 0 && !writable && protection & SPACE_WRITE) ||
            records + shape.records > PIECE_MAX_INSTRUCTIONS)
            break;
        writable |= protection & SPACE_WRITE;
        shapes[count++] = shape;
        records += shape.records;
        bytes += shape.length;
        if (shape.traits & (SHAPE_TRANSFERS | SHAPE_TRAPS | (writable ? SHAPE_WRITES : 0)))
            break;
    }
    if (count == 0)
        return false;
    size_t insn_bytes = count * isa->decoded_bytes, shape_bytes = count * sizeof *shapes;
    piece->count = (uint16_t)count;
    piece->bytes = (uint16_t)bytes;
    piece->surplus = (uint8_t)(records - count);
    piece->insns = memcpy(xmalloc(insn_bytes + shape_bytes), insns, insn_bytes);
    piece->shapes = memcpy((uint8_t *)piece->insns + insn_bytes, shapes, shape_bytes);
    piece->ends_block = piece_last(piece).traits & (SHAPE_TRANSFERS | SHAPE_CALLS_KERNEL);
    piece->writable_copy = writable ? xmemdup(space->base + piece->pc, bytes, 1) : NULL;
    return true;
}

bool piece_forget(Piece *piece)
{
    Piece old = *piece;
    free(old.insns);
    free(old.writable_copy);
    free(old.records);
    *piece =
        (Piece){.pc = old.pc, .block_pc = old.block_pc, .block = old.block, .same_pc = old.same_pc};
    return old.translated;
}

const Insn *piece_records(Piece *piece, const Isa *isa)
{
    if (piece->records)
        return piece->records;
    Insn *next = piece->records = xcalloc(piece->count + piece->surplus, sizeof *next);
    uint64_t pc = piece->pc;
    for (unsigned i = 0; i < piece->count; i++) {
        if (!(piece->shapes[i].traits & SHAPE_VARIES))
            isa->records(piece_insn(piece, isa, i), pc, next);
        next += piece->shapes[i].records;
        pc += piece->shapes[i].length;
    }
    return piece->records;
}
