#include "common/guest/replay/epoch.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/guest/replay/words.h"
#include "common/source/recency.h"
#include "common/source/sift.h"

enum {
    RECENT_LINES = 1024,
    USES_PER_RECORD = 4, /* its code and its access may each span two lines */
    WHOLE_LINE = (1 << LINE_WORDS) - 1,
};

struct Epoch {
    Insn records[UNDOABLE_RECORDS];
    uint64_t overwritten[OVERWRITTEN_WORDS];
    uint16_t accesses[UNDOABLE_RECORDS], stores[UNDOABLE_RECORDS]; /* indices */
    size_t store_count;
    Sieve sieve;
    LineUse uses[USES_PER_RECORD * UNDOABLE_RECORDS];
    size_t use_count;
    /* Where a line's latest use probably is. It is checked, so it need never be cleared. */
    uint16_t recent[2][RECENT_LINES];
};

_Static_assert(USES_PER_RECORD *UNDOABLE_RECORDS <= UINT16_MAX, "indices must fit");

Epoch *epoch_new(void)
{
    Epoch *epoch = xcalloc_aligned(1, sizeof *epoch);
    epoch->sieve = (Sieve){vector_width(), __builtin_ctz(LINE_BYTES), .whole_length = true};
    return epoch;
}

void epoch_free(Epoch *epoch)
{
    free(epoch);
}

/* `code` is RECENCY_CODE or 0. */
static inline LineUse *use_of(Epoch *epoch, uint64_t address, uint8_t code)
{
    uint32_t line = (uint32_t)(address / LINE_BYTES);
    uint16_t *recent = &epoch->recent[code != 0][line % RECENT_LINES];
    LineUse *use = &epoch->uses[*recent];
    if (*recent < epoch->use_count && use->line == line && (use->marks & RECENCY_CODE) == code)
        return use;
    *recent = (uint16_t)epoch->use_count++;
    epoch->uses[*recent] = (LineUse){.line = line, .marks = code};
    return &epoch->uses[*recent];
}

static inline uint8_t word_bit(uint64_t address)
{
    return (uint8_t)(1U << address / WORD_BYTES % LINE_WORDS);
}

/* Code is needed a line at a time. Its uses come before all others, so that a store by the same
 * epoch is never taken to have supplied it. Returns the number of accesses. */
static size_t note_fetches(Epoch *epoch, size_t count)
{
    size_t accesses = 0;
    Sifted sifted;
    epoch->sieve.line = SIEVE_NO_LINE;
    for (size_t at = 0; at < count; at += SIFT_MAX_RECORDS) {
        sift(&epoch->sieve, epoch->records + at, min_u64(count - at, SIFT_MAX_RECORDS), &sifted);
        for (size_t i = 0; i < sifted.fetches.count; i++) {
            const Insn *insn = insn_at_offset(sifted.records, sifted.fetches.offsets[i]);
            uint64_t last = insn->pc + insn->length - 1;
            use_of(epoch, insn->pc, RECENCY_CODE)->needed = WHOLE_LINE;
            if (last / LINE_BYTES != insn->pc / LINE_BYTES)
                use_of(epoch, last, RECENCY_CODE)->needed = WHOLE_LINE;
        }
        for (size_t i = 0; i < sifted.accesses.count; i++)
            epoch->accesses[accesses++] =
                (uint16_t)(at + sifted.accesses.offsets[i] / sizeof(Insn));
    }
    return accesses;
}

/* A store to part of a word neither needs the word nor supplies it. If the word is read later, its
 * value from before that epoch is kept, and repeating the earlier stores over that does no harm. */
static inline void note_word(Epoch *epoch, const Insn *insn, uint64_t address, bool whole)
{
    LineUse *use = use_of(epoch, address, 0);
    uint8_t bit = word_bit(address);
    bool is_store = insn->kind == INSN_STORE;
    use->needed |= is_store ? 0 : bit & ~use->written;
    use->written |= is_store && whole ? bit : 0;
    use->marks |= insn_writes_memory(insn) ? RECENCY_DIRTY : 0;
}

static void note_accesses(Epoch *epoch, size_t count)
{
    size_t stores = 0;
    for (size_t i = 0; i < count; i++) {
        const Insn *insn = &epoch->records[epoch->accesses[i]];
        uint64_t start = insn->address, end = start + insn->access_size;
        uint64_t word = start - start % WORD_BYTES;
        HOT_INVARIANT(insn->access_size > 0 && insn->access_size <= ISA_MAX_ACCESS_BYTES);
        do
            note_word(epoch, insn, word, (word >= start) & (word + WORD_BYTES <= end));
        while ((word += WORD_BYTES) < end);
        epoch->stores[stores] = epoch->accesses[i];
        stores += insn_writes_memory(insn);
    }
    epoch->store_count = stores;
}

EpochResult epoch_run(Epoch *epoch, Runner *runner, uint64_t limit)
{
    Guest *guest = runner->guest;
    guest->watch = WATCH_UNDOABLE;
    guest->records = epoch->records;
    guest->overwritten = epoch->overwritten;
    uint64_t count = runner->step(runner, min_u64(limit, UNDOABLE_BUDGET));
    epoch->use_count = 0;
    note_accesses(epoch, note_fetches(epoch, (size_t)(guest->records - epoch->records)));
    INVARIANT(epoch->use_count <= COUNT_OF(epoch->uses));
    return (EpochResult){count, epoch->uses, epoch->use_count};
}

static inline void swap_bytes(uint8_t *bytes, uint64_t *held, size_t size)
{
    uint64_t found = 0;
    memcpy(&found, bytes, size);
    memcpy(bytes, held, size);
    *held = found;
}

/* Trades a store's bytes in memory for those held. The store succeeded, so they are writable. */
static inline void exchange(Epoch *epoch, AddressSpace *space, size_t index)
{
    const Insn *store = &epoch->records[index];
    uint8_t *bytes = space->base + store->address;
    uint64_t *held = &epoch->overwritten[index];
    switch (store->access_size) {
    case 1: swap_bytes(bytes, held, 1); break;
    case 2: swap_bytes(bytes, held, 2); break;
    case 4: swap_bytes(bytes, held, 4); break;
    case 8: swap_bytes(bytes, held, 8); break;
    default:
        for (unsigned offset = 0; offset < store->access_size; offset += WORD_BYTES)
            swap_bytes(bytes + offset, &epoch->overwritten[overwritten_word(index, offset)],
                       min_u64(store->access_size - offset, WORD_BYTES));
    }
}

void epoch_undo(Epoch *epoch, AddressSpace *space)
{
    for (size_t i = epoch->store_count; i > 0; i--)
        exchange(epoch, space, epoch->stores[i - 1]);
}

void epoch_redo(Epoch *epoch, AddressSpace *space)
{
    for (size_t i = 0; i < epoch->store_count; i++)
        exchange(epoch, space, epoch->stores[i]);
}

void epoch_redo_store(Epoch *epoch, AddressSpace *space, const Insn *store)
{
    exchange(epoch, space, (size_t)(store - epoch->records));
}
