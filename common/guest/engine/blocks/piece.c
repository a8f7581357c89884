#include "common/guest/engine/blocks/piece.h"

#include "common/base/alloc.h"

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
static unsigned fetch(const AddressSpace *space, uint64_t pc, uint32_t *bits)
{
    unsigned first = space_protection(space, pc);
    if (!(first & SPACE_EXECUTE))
        return 0;
    *bits = 0;
    memcpy(bits, space->base + pc, 2);
    if (decode_length(*bits) == 2)
        return first;
    unsigned second = space_protection(space, pc + 2);
    if (!(second & SPACE_EXECUTE))
        return 0;
    memcpy(bits, space->base + pc, 4);
    return first | second;
}

bool piece_decode(Piece *piece, const AddressSpace *space)
{
    Decoded insns[PIECE_MAX_INSTRUCTIONS];
    unsigned count = 0, bytes = 0;
    bool writable = false;
    while (count < PIECE_MAX_INSTRUCTIONS) {
        uint32_t bits;
        unsigned protection = fetch(space, piece->pc + bytes, &bits);
        /* An earlier store could reach code on a writable page, so that starts a piece. */
        if (!protection || (count > 0 && !writable && protection & SPACE_WRITE))
            break;
        writable |= protection & SPACE_WRITE;
        const Decoded *insn = &insns[count];
        insns[count++] = decode_instruction(bits);
        bytes += insn->length;
        if (decoded_transfers_control(insn) || decoded_group(insn) == GROUP_TRAP ||
            (writable && decoded_writes_memory(insn)))
            break;
    }
    if (count == 0)
        return false;
    piece->count = (uint16_t)count;
    piece->bytes = (uint16_t)bytes;
    piece->insns = xmemdup(insns, count, sizeof *insns);
    piece->ends_block =
        decoded_transfers_control(piece_last(piece)) || piece_last(piece)->id == RV_ECALL;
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

const Insn *piece_records(Piece *piece)
{
    if (!piece->records) {
        piece->records = xreallocarray(NULL, piece->count, sizeof *piece->records);
        uint64_t pc = piece->pc;
        for (unsigned i = 0; i < piece->count; pc += piece->insns[i++].length)
            piece->records[i] = decoded_record(&piece->insns[i], pc);
    }
    return piece->records;
}
