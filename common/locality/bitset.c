#include "common/locality/bitset.h"

#include <string.h>

#include "common/base/alloc.h"

size_t bitset_first_word(BitSet *set, uint64_t block)
{
    size_t used = set->first_words.count;
    uint64_t *first = map_insert(&set->first_words, block);
    if (set->first_words.count > used) {
        *first = used * BITSET_BLOCK_WORDS;
        GROW(set->words, set->word_capacity, *first + BITSET_BLOCK_WORDS);
        memset(set->words + *first, 0, BITSET_BLOCK_WORDS * sizeof *set->words);
    }
    return *first;
}

void bitset_clear(BitSet *set)
{
    map_clear(&set->first_words);
    memset(set->shortcuts, 0, sizeof set->shortcuts);
}

void bitset_free(BitSet *set)
{
    map_free(&set->first_words);
    free(set->words);
}
