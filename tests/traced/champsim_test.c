/* ChampSim's rule for kinds of branch, and records on their way there and back. */
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "common/traced/champsim/convert.h"
#include "tests/support/check.h"

enum { SP = CHAMPSIM_SP, FLAGS = CHAMPSIM_FLAGS, IP = CHAMPSIM_IP, OTHER = 9 };

TEST(kinds_follow_champsims_rule)
{
    static const struct {
        ChampsimRecord record;
        InsnKind kind;
    } cases[] = {
        {{.destinations = {SP, FLAGS}, .sources = {IP}, .is_branch = 1}, INSN_INT},
        {{.destinations = {IP}}, INSN_JUMP},
        {{.destinations = {IP}, .sources = {IP}}, INSN_JUMP},
        {{.destinations = {0, IP}, .sources = {0, OTHER}}, INSN_JUMP_INDIRECT},
        {{.destinations = {IP}, .sources = {IP, FLAGS}}, INSN_BRANCH},
        {{.destinations = {IP}, .sources = {OTHER, IP}}, INSN_BRANCH},
        {{.destinations = {IP, SP}, .sources = {SP, IP}}, INSN_CALL},
        {{.destinations = {IP, SP}, .sources = {SP, IP, OTHER}}, INSN_CALL_INDIRECT},
        {{.destinations = {SP, IP}, .sources = {SP, OTHER}}, INSN_RETURN},
        {{.destinations = {IP}, .sources = {SP}}, INSN_BRANCH},
        {{.destinations = {IP, SP}, .sources = {SP, IP, FLAGS}}, INSN_BRANCH},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_THAT(champsim_branch_kind(&cases[i].record) == cases[i].kind, "case %zu", i);
}

TEST(no_choice_of_registers_changes_an_exported_kind)
{
    static const uint8_t names[] = {0, 0, SP, FLAGS, IP, 1, 2, 255};
    Rng rng = rng_seeded(1, 0);
    for (int round = 0; round < 20000; round++) {
        Insn record = {.pc = 4, .kind = rng_below(&rng, INSN_KIND_COUNT), .flags = INSN_TAKEN};
        for (int i = 0; i < INSN_SOURCES; i++)
            record.sources[i] = names[rng_below(&rng, sizeof names)];
        for (int i = 0; i < INSN_DESTINATIONS; i++)
            record.destinations[i] = names[rng_below(&rng, sizeof names)];
        ChampsimRecord joined = champsim_join(&record, 1);
        CHECK_EQ(champsim_branch_kind(&joined), insn_is_control(&record) ? record.kind : INSN_INT);
        CHECK_EQ(joined.is_branch, insn_is_control(&record));
    }
}

TEST(a_conditional_branch_reads_flags_that_its_operands_writer_sets)
{
    ChampsimRecord records[] = {{.destinations = {OTHER}},
                                {.destinations = {1}},
                                {.destinations = {IP}, .sources = {IP, 2, OTHER}}};
    champsim_branch_on_flags(records, COUNT_OF(records));
    CHECK(memcmp(records[2].sources, (uint8_t[]){IP, FLAGS, 0, 0}, 4) == 0);
    CHECK(memcmp(records[0].destinations, (uint8_t[]){OTHER, FLAGS}, 2) == 0);
    CHECK_EQ(records[1].destinations[1], 0);
}

TEST(the_fullest_record_is_split_and_joined_again)
{
    ChampsimRecord record = {.ip = 64,
                             .destinations = {1, 2},
                             .sources = {3, 4, 5, 7},
                             .loads = {10, 11, 12, 13},
                             .stores = {14, 15}};
    Insn records[CHAMPSIM_MAX_SPLIT];
    size_t slots = 10; /* so that each slot is its address */
    CHECK_EQ(champsim_split(&record, records, &slots), CHAMPSIM_MAX_SPLIT);
    ChampsimRecord joined = champsim_join(records, CHAMPSIM_MAX_SPLIT);
    CHECK(memcmp(&joined, &record, sizeof record) == 0);
}
