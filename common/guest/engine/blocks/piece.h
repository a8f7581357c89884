/* Decoded code. A piece is a run of instructions from one basic block: usually all of it, but less
 * if the block is long, or a run stopped inside it. The interpreter executes pieces, and the JIT
 * builds its regions from them and from the record of where each one led.
 *
 * Code on a page that the guest can write may change at any moment. Such a piece ends after each
 * store, and keeps its bytes, which both engines compare with memory before every execution. So
 * what runs is always what is in memory, and never depends on what happens to be cached. */
#ifndef PHASEKIT_BLOCKS_PIECE_H
#define PHASEKIT_BLOCKS_PIECE_H

#include "common/guest/engine/blocks/run.h"
#include "common/guest/engine/space/arena.h"

typedef enum { EDGE_FALL, EDGE_TAKEN, EDGE_COUNT } Edge;

enum { PIECE_MAX_INSTRUCTIONS = 48 }; /* and as many fixed records */

typedef struct JitRegion JitRegion;
typedef struct Piece Piece;
struct Piece {
    uint64_t pc, block_pc; /* together, its identity */
    Piece *same_bucket;
    uint32_t block; /* index in the Tally */
    uint16_t count; /* of instructions; 0 while it is not decoded */
    uint16_t bytes;
    uint8_t surplus; /* fixed records beyond each instruction's first */
    bool ends_block;
    InsnShape *shapes; /* in one allocation with the next */
    void *insns;
    uint8_t *writable_copy;           /* its bytes, if the guest can change them */
    Piece *next[EDGE_COUNT];          /* where each edge last led, or NULL */
    uint64_t flow[EDGE_COUNT];        /* how often each was followed */
    Insn *records;                    /* made by piece_records() */
    JitRegion *region[OBSERVE_MODES]; /* the JIT's translations that start here */
    uint32_t heat;                    /* the JIT's count of interpreted runs */
    bool heads_long_loop;             /* as the JIT last judged */
    bool translated;                  /* some region may hold its code */
};

/* Owns its pieces, whose addresses hold until it is cleared. A zeroed cache is empty. */
typedef struct {
    Piece **buckets; /* a power of two of them */
    size_t bucket_count;
    Piece **pieces;
    size_t count, capacity;
    Arena arena; /* the pieces, and their instructions unless the guest can change those */
} PieceCache;

/* A piece that these return may not be decoded. Only the second adds one that is absent. */
Piece *piece_cache_find(const PieceCache *cache, uint64_t pc, uint64_t block_pc);
Piece *piece_cache_get(PieceCache *cache, Tally *tally, uint64_t pc, uint64_t block_pc);
/* Forgets the decoding of the pieces in a range. Returns whether any had been translated. */
bool piece_cache_forget(PieceCache *cache, SpaceRange range);
void piece_cache_clear(PieceCache *cache);

/* Returns false if not even its first instruction can be fetched. */
bool piece_decode(PieceCache *cache, Piece *piece, const Isa *isa, const AddressSpace *space);
/* Returns whether it had been translated. */
bool piece_forget(Piece *piece);
/* What Isa.records gives for each instruction in turn, with a blank for one that varies. */
const Insn *piece_records(Piece *piece, const Isa *isa);

static inline bool piece_is_stale(const Piece *piece, const AddressSpace *space)
{
    return piece->writable_copy &&
           memcmp(piece->writable_copy, space->base + piece->pc, piece->bytes) != 0;
}

static inline uint64_t piece_runs(const Piece *piece)
{
    return piece->flow[EDGE_FALL] + piece->flow[EDGE_TAKEN];
}

static inline const void *piece_insn(const Piece *piece, const Isa *isa, unsigned index)
{
    return (const uint8_t *)piece->insns + index * isa->decoded_bytes;
}

static inline InsnShape piece_last(const Piece *piece)
{
    return piece->shapes[piece->count - 1];
}

/* The first pc of the block that the guest is in, once the piece has led it to `pc`. */
static inline uint64_t piece_block_after(const Piece *piece, uint64_t pc)
{
    return piece->ends_block ? pc : piece->block_pc;
}

#endif
