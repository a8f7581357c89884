#include "common/source/locality/bitset.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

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

/* `block` is numbered as in a shortcut. */
static void remove_from_block(uint64_t *words, uint64_t block, uint64_t first, uint64_t last)
{
    uint64_t start = (block - 1) << BITSET_BLOCK_SHIFT;
    first = max_u64(first, start);
    last = min_u64(last, start + (BITSET_BLOCK_WORDS * 64 - 1));
    for (uint64_t word = first / 64; first <= last && word <= last / 64; word++) {
        uint64_t from = word == first / 64 ? first % 64 : 0;
        uint64_t to = word == last / 64 ? last % 64 : 63;
        words[word % BITSET_BLOCK_WORDS] &= ~(UINT64_MAX << from & UINT64_MAX >> (63 - to));
    }
}

void bitset_remove_range(BitSet *set, uint64_t first, uint64_t last)
{
    const Map *blocks = &set->first_words;
    if ((last - first) >> BITSET_BLOCK_SHIFT > blocks->capacity) {
        for (size_t i = 0; i < blocks->capacity; i++)
            if (blocks->slots[i].used)
                remove_from_block(set->words + blocks->slots[i].value, blocks->slots[i].key, first,
                                  last);
        return;
    }
    uint64_t last_block = (last >> BITSET_BLOCK_SHIFT) + 1;
    for (uint64_t block = (first >> BITSET_BLOCK_SHIFT) + 1; block <= last_block; block++) {
        const uint64_t *place = map_find(blocks, block);
        if (place)
            remove_from_block(set->words + *place, block, first, last);
    }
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
