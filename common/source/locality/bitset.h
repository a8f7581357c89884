/* A set of 64-bit keys that lie in clusters, as addresses do: a bitmap for each cluster.
 * A zeroed BitSet is empty. */
#ifndef PHASEKIT_LOCALITY_BITSET_H
#define PHASEKIT_LOCALITY_BITSET_H

#include "common/base/map.h"

enum { BITSET_BLOCK_SHIFT = 13, BITSET_BLOCK_WORDS = 1 << (BITSET_BLOCK_SHIFT - 6) };
enum { BITSET_SHORTCUTS = 4096 };

typedef struct {
    uint64_t block; /* its number, plus one */
    size_t first_word;
} BitSetShortcut;

typedef struct {
    uint64_t *words;
    size_t word_capacity;
    Map first_words;
    BitSetShortcut shortcuts[BITSET_SHORTCUTS]; /* a direct-mapped cache of the map */
} BitSet;

/* Finds or adds a block, for bitset_word(). */
size_t bitset_first_word(BitSet *set, uint64_t block);

/* The word whose bit `key % 64` stands for the key. It moves at the next call. */
static inline uint64_t *bitset_word(BitSet *set, uint64_t key)
{
    uint64_t block = (key >> BITSET_BLOCK_SHIFT) + 1;
    BitSetShortcut *shortcut = &set->shortcuts[block % BITSET_SHORTCUTS];
    if (shortcut->block != block)
        *shortcut = (BitSetShortcut){block, bitset_first_word(set, block)};
    return &set->words[shortcut->first_word + key / 64 % BITSET_BLOCK_WORDS];
}

/* True if the key is new. */
static inline bool bitset_add(BitSet *set, uint64_t key)
{
    uint64_t *word = bitset_word(set, key), old = *word;
    *word |= UINT64_C(1) << key % 64;
    return *word != old;
}

/* Both ends are included. The time follows the range or the set, whichever is smaller. */
void bitset_remove_range(BitSet *set, uint64_t first, uint64_t last);
void bitset_clear(BitSet *set);
void bitset_free(BitSet *set);

#endif
