/* A small database: load a table, index it, probe, join, group and sort, with tables that grow and
 * shrink, so that the same code runs at many speeds. Usage: query SCALE */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ROWS = 1 << 17, PROBES = 60000, GROUPS = 512, RADIX = 256 };

typedef struct Row {
    uint32_t key, amount, group;
    struct Row *next_in_bucket, *children[2];
} Row;

static Row rows[MAX_ROWS], *buckets[MAX_ROWS];
static uint32_t amounts[2][MAX_ROWS];
static uint64_t seed = 1;

static uint32_t next_random(void)
{
    seed = seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(seed >> 33);
}

static Row **tree_place(Row **link, uint32_t key)
{
    while (*link && (*link)->key != key)
        link = &(*link)->children[key > (*link)->key];
    return link;
}

static uint64_t index_and_probe(uint32_t count)
{
    Row *root = NULL;
    uint64_t sum = 0;
    for (uint32_t i = 0; i < count; i++) {
        Row **place = tree_place(&root, rows[i].key);
        *place = *place ? *place : &rows[i];
    }
    for (int i = 0; i < PROBES; i++) {
        // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): no table is empty
        const Row *found = *tree_place(&root, next_random() % (count * 4));
        sum += found ? found->amount : 0;
    }
    return sum;
}

static uint64_t join_and_group(uint32_t count)
{
    uint64_t totals[GROUPS] = {0}, largest = 0;
    memset(buckets, 0, count * sizeof(Row *));
    for (Row *row = rows; row < rows + count; row++) {
        row->next_in_bucket = buckets[row->key % count];
        buckets[row->key % count] = row;
    }
    for (int i = 0; i < 4 * PROBES; i++) {
        uint32_t key = next_random() % (count * 4);
        for (const Row *row = buckets[key % count]; row; row = row->next_in_bucket)
            if (row->key == key)
                totals[row->group] += row->amount;
    }
    for (int group = 0; group < GROUPS; group++)
        largest = totals[group] > largest ? totals[group] : largest;
    return largest;
}

static uint32_t median_amount(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        amounts[0][i] = rows[i].amount;
    for (int digit = 0; digit < 4; digit++) {
        const uint32_t *from = amounts[digit % 2];
        uint32_t starts[RADIX + 1] = {0};
        for (uint32_t i = 0; i < count; i++)
            starts[(from[i] >> 8 * digit) % RADIX + 1]++;
        for (int value = 0; value < RADIX; value++)
            starts[value + 1] += starts[value];
        for (uint32_t i = 0; i < count; i++)
            amounts[1 - digit % 2][starts[(from[i] >> 8 * digit) % RADIX]++] = from[i];
    }
    return amounts[0][count / 2];
}

static uint64_t report(uint32_t count)
{
    char line[64];
    uint64_t bytes = 0;
    for (uint32_t i = 0; i < count; i += 16)
        bytes += (uint64_t)snprintf(line, sizeof line, "%u,%u,%.2f", rows[i].key, rows[i].group,
                                    rows[i].amount / 100.0);
    return bytes;
}

int main(int argc, char **argv)
{
    static const uint32_t sizes[] = {2000, 60000, 12000, MAX_ROWS, 500, 30000, 90000};
    uint64_t sum = 0;
    for (int round = 0, scale = argc > 1 ? atoi(argv[1]) : 1; round < scale; round++) {
        uint32_t count = sizes[round % 7];
        for (uint32_t i = 0; i < count; i++) {
            rows[i] = (Row){.key = next_random() % (count * 4), .group = i % GROUPS};
            rows[i].amount = next_random();
        }
        sum = sum * 31 + index_and_probe(count);
        sum = sum * 31 + join_and_group(count);
        sum = sum * 31 + median_amount(count) + report(count);
    }
    printf("%llu\n", (unsigned long long)sum);
    return 0;
}
