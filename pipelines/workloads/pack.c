/* A block compressor: LZ77 over hash chains, then suffix sorting, move-to-front and an adaptive
 * binary model, on three kinds of data in turn. Usage: pack SCALE */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_BLOCK = 1 << 18, HASH_BITS = 15, CHAIN_STEPS = 24, MAX_MATCH = 64, WORDS = 2048 };

static uint8_t block[MAX_BLOCK + MAX_MATCH], ranks[MAX_BLOCK];
static int32_t head[1 << HASH_BITS], chain[MAX_BLOCK], order[MAX_BLOCK];
static uint16_t odds[256][256];
static uint32_t seed = 1;

static uint32_t next_random(void)
{
    seed = seed * 1664525 + 1013904223;
    return seed >> 8;
}

static void fill_with_words(int size)
{
    for (int i = 0; i < size;) {
        uint32_t word = next_random() % (1 + next_random() % WORDS) * 2654435761U;
        for (uint32_t left = 3 + word % 5; left && i < size; left--, word /= 19)
            block[i++] = (uint8_t)('a' + word % 19);
        block[i++] = ' ';
    }
}

static void fill(int kind, int size)
{
    if (kind == 0)
        fill_with_words(size);
    for (int i = 0; kind == 1 && i < size; i++) /* records with a noisy field */
        block[i] = (uint8_t)(i % 16 < 2 ? next_random() : (uint32_t)(i >> (i % 16)));
    for (int i = 1; kind == 2 && i < size; i++) /* a wandering signal */
        block[i] = (uint8_t)(block[i - 1] + next_random() % 5 - 2);
}

static int longest_match(int at)
{
    uint32_t key = (uint32_t)(block[at] | block[at + 1] << 8 | block[at + 2] << 16);
    int32_t *slot = &head[key * 2654435761U >> (32 - HASH_BITS)];
    int best = 0, steps = CHAIN_STEPS;
    for (int earlier = *slot; earlier >= 0 && steps--; earlier = chain[earlier]) {
        int length = 0;
        while (length < MAX_MATCH && block[earlier + length] == block[at + length])
            length++;
        best = length > best ? length : best;
    }
    chain[at] = *slot;
    *slot = at;
    return best;
}

static long count_tokens(int size)
{
    long tokens = 0;
    memset(head, -1, sizeof head);
    for (int at = 0; at < size; tokens++) {
        int length = longest_match(at);
        at += length >= 3 ? length : 1;
    }
    return tokens;
}

static int compare_suffixes(const void *left, const void *right)
{
    int32_t a = *(const int32_t *)left, b = *(const int32_t *)right;
    for (int i = 1; i < MAX_MATCH; i++)
        if (block[a + i] != block[b + i])
            return block[a + i] - block[b + i];
    return a - b;
}

static void sort_and_rank(int size)
{
    uint8_t recent[256];
    for (int i = 0; i < size; i++)
        order[i] = i;
    qsort(order, (size_t)size, sizeof *order, compare_suffixes);
    for (int i = 0; i < 256; i++)
        recent[i] = (uint8_t)i;
    for (int i = 0; i < size; i++) {
        uint8_t symbol = block[order[i]], rank = 0;
        while (recent[rank] != symbol)
            rank++;
        memmove(recent + 1, recent, rank);
        recent[0] = symbol;
        ranks[i] = rank;
    }
}

static long count_surprises(int size)
{
    long surprises = 0;
    memset(odds, 0x7f, sizeof odds);
    for (int i = 1; i < size; i++)
        for (int node = 1, shift = 7; shift >= 0; shift--) {
            uint16_t *one = &odds[ranks[i - 1]][node];
            int bit = ranks[i] >> shift & 1;
            surprises += bit != *one >> 15;
            *one = (uint16_t)(*one + ((bit ? 65535 : 0) - *one) / 16);
            node = node * 2 + bit;
        }
    return surprises;
}

int main(int argc, char **argv)
{
    unsigned long sum = 0;
    for (int round = 0, scale = argc > 1 ? atoi(argv[1]) : 1; round < scale; round++) {
        int size = MAX_BLOCK / 8 * (1 + round % 4);
        fill(round % 3, size * 2 - MAX_MATCH);
        sum = sum * 31 + (unsigned long)count_tokens(size * 2 - MAX_MATCH);
        sort_and_rank(size / 2);
        sum = sum * 31 + (unsigned long)count_surprises(size / 2);
    }
    printf("%lu\n", sum);
    return 0;
}
