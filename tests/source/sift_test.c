/* Sifting, at each width of vectors that the host has, against its definition. */
#include "common/base/rng.h"
#include "common/source/sift.h"
#include "tests/support/check.h"

static void expect(const InsnList *list, size_t *seen, size_t index, bool listed)
{
    if (!listed)
        return;
    CHECK(*seen < list->count);
    CHECK_EQ(list->offsets[(*seen)++], index * sizeof(Insn));
}

static void check_chunk(Sieve *sieve, const Insn *records, size_t count, uint64_t *line)
{
    static Sifted sifted;
    sift(sieve, records, count, &sifted);
    size_t fetches = 0, accesses = 0, transfers = 0;
    for (size_t i = 0; i < count; i++) {
        const Insn *insn = &records[i];
        uint64_t first = insn->pc >> sieve->line_shift;
        uint64_t last =
            (insn->pc + (sieve->whole_length ? insn->length - 1 : 0)) >> sieve->line_shift;
        expect(&sifted.fetches, &fetches, i, first != *line || last != *line);
        expect(&sifted.accesses, &accesses, i, insn_is_memory(insn));
        expect(&sifted.transfers, &transfers, i, insn_is_control(insn));
        *line = last;
    }
    CHECK_EQ(sifted.fetches.count, fetches);
    CHECK_EQ(sifted.accesses.count, accesses);
    CHECK_EQ(sifted.transfers.count, transfers);
}

TEST(each_list_holds_exactly_its_records)
{
    static Insn records[SIFT_MAX_RECORDS];
    for (uint64_t seed = 0; seed < 40; seed++) {
        Rng rng = rng_seeded(seed, 0);
        Sieve sieve = {(VectorWidth)(seed % 3 % (vector_width() + 1)), 4 + seed % 5, seed % 4 < 2,
                       SIEVE_NO_LINE};
        uint64_t pc = 0, line = UINT64_MAX;
        for (unsigned chunk = 0; chunk < 8; chunk++) {
            size_t count = chunk ? rng_below(&rng, SIFT_MAX_RECORDS) : SIFT_MAX_RECORDS;
            for (size_t i = 0; i < count; i++) {
                uint8_t kind = seed < 36 ? (uint8_t)rng_below(&rng, INSN_KIND_COUNT) : INSN_LOAD;
                records[i] = (Insn){pc,
                                    rng_next(&rng),
                                    kind,
                                    .flags = (uint8_t)rng_below(&rng, 4),
                                    .length = (uint8_t)(1 + rng_below(&rng, 15)),
                                    .access_size = 8};
                pc += rng_below(&rng, 10) ? records[i].length : UINT64_C(1) << rng_below(&rng, 64);
            }
            check_chunk(&sieve, records, count, &line);
        }
    }
}
