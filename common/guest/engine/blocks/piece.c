#include "common/guest/engine/blocks/piece.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/rng.h"

enum { BUCKETS_PER_PIECE = 4, FIRST_BUCKETS = 1 << 12 };

/* Neighbouring code gets neighbouring buckets, which spares the host's caches. */
static Piece **bucket_of(const PieceCache *cache, uint64_t pc)
{
    return &cache->buckets[(pc / 8 + mix64(pc / SPACE_PAGE_BYTES)) & (cache->bucket_count - 1)];
}

static void add_to_bucket(PieceCache *cache, Piece *piece)
{
    Piece **bucket = bucket_of(cache, piece->pc);
    piece->same_bucket = *bucket;
    *bucket = piece;
}

Piece *piece_cache_find(const PieceCache *cache, uint64_t pc, uint64_t block_pc)
{
    Piece *piece = cache->buckets ? *bucket_of(cache, pc) : NULL;
    while (piece && (piece->pc != pc || piece->block_pc != block_pc))
        piece = piece->same_bucket;
    return piece;
}

Piece *piece_cache_get(PieceCache *cache, Tally *tally, uint64_t pc, uint64_t block_pc)
{
    Piece *piece = piece_cache_find(cache, pc, block_pc);
    if (piece)
        return piece;

    if (cache->count * BUCKETS_PER_PIECE >= cache->bucket_count) {
        free(cache->buckets);
        cache->bucket_count = cache->bucket_count ? 4 * cache->bucket_count : FIRST_BUCKETS;
        cache->buckets = xcalloc(cache->bucket_count, sizeof(Piece *));
        for (size_t i = 0; i < cache->count; i++)
            add_to_bucket(cache, cache->pieces[i]);
    }
    piece = arena_take(&cache->arena, sizeof *piece);
    *piece = (Piece){.pc = pc, .block_pc = block_pc, .block = tally_block(tally, block_pc)};
    add_to_bucket(cache, piece);
    GROW(cache->pieces, cache->capacity, cache->count + 1);
    return cache->pieces[cache->count++] = piece;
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
    for (size_t i = 0; i < cache->count; i++)
        piece_forget(cache->pieces[i]);
    arena_free(&cache->arena);
    free(cache->pieces);
    free(cache->buckets);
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
    HOT_INVARIANT(!(shape->traits & SHAPE_VARIES) || shape->records == 1);
    unsigned last = space_protection(space, pc + shape->length - 1);
    return last & SPACE_EXECUTE ? first | last : 0;
}

bool piece_decode(PieceCache *cache, Piece *piece, const Isa *isa, const AddressSpace *space)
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
    piece->insns = writable ? xmalloc(insn_bytes + shape_bytes)
                            : arena_take(&cache->arena, insn_bytes + shape_bytes);
    memcpy(piece->insns, insns, insn_bytes);
    piece->shapes = memcpy((uint8_t *)piece->insns + insn_bytes, shapes, shape_bytes);
    piece->ends_block = piece_last(piece).traits & (SHAPE_TRANSFERS | SHAPE_CALLS_KERNEL);
    piece->writable_copy = writable ? xmemdup(space->base + piece->pc, bytes, 1) : NULL;
    return true;
}

bool piece_forget(Piece *piece)
{
    Piece old = *piece;
    if (old.writable_copy)
        free(old.insns);
    free(old.writable_copy);
    free(old.records);
    *piece = (Piece){
        .pc = old.pc, .block_pc = old.block_pc, .block = old.block, .same_bucket = old.same_bucket};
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
