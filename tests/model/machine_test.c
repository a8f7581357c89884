#include "common/base/alloc.h"
#include "tests/model/timing_fixture.h"
#include "tests/support/check.h"

#include <stdlib.h>
#include <string.h>

static Machine from_bytes(const char *bytes, size_t size)
{
    Machine machine;
    Input *input = input_from_memory(bytes, size, "folder/mine.ini");
    machine_read(&machine, input);
    input_close(input);
    machine_validate(&machine);
    return machine;
}

static Machine from_text(const char *text)
{
    return from_bytes(text, strlen(text));
}

TEST(the_listed_settings_load_to_the_same_machine)
{
    static const char *const names[] = {"small", "server", "genbrugge", "conte", "khan"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Machine machine = machine_with(names[i], "l2.bytes_per_cycle=0.125");
        CHECK_TEXT(machine.name, names[i]);
        Names settings = {0};
        machine_list_settings(&machine, &settings);
        char *text = names_join(&settings, "\n");
        names_free(&settings);
        Machine again = from_text(text);
        free(text);
        CHECK_TEXT(again.name, "mine");
        memcpy(again.name, machine.name, sizeof again.name);
        CHECK(memcmp(&machine, &again, sizeof machine) == 0);
    }
}

TEST(the_defaults_are_big)
{
    Machine defaults = from_text("core.rob = 192"), big = machine_with("big", "");
    memcpy(defaults.name, big.name, sizeof big.name);
    CHECK(memcmp(&defaults, &big, sizeof big) == 0);
}

TEST(files_as_people_save_them)
{
    static const char *const texts[] = {
        "\xef\xbb\xbf[core]\r\nrob = 64\r\n\r\n[l1d]\r\nsize = 8KiB",
        "# title\n[ Core ] ; note\n  ROB: 64 # note\n\t[l1d]\n\tsize=8192\n",
        "core.rob=64\nl1d.size = 8 KiB\n",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        Machine machine = from_text(texts[i]);
        CHECK_EQ(machine.core.rob, 64);
        CHECK_EQ(machine.memory.l1d.size, 8192);
    }
    static const char utf16[] = "\xff\xfe"
                                "c\0o\0r\0e\0.\0r\0o\0b\0=\0"
                                "7\0";
    CHECK_EQ(from_bytes(utf16, sizeof utf16 - 1).core.rob, 7);
}

TEST(faults_name_their_line_and_cause)
{
    CHECK_FAILS(from_text("[core]\nrobb = 1"),
                "mine.ini:2: unknown key 'core.robb'; did you mean 'core.rob'?");
    CHECK_FAILS(from_text("[l1d]\nrob = 1"), "did you mean 'core.rob'?");
    CHECK_FAILS(from_text("[core]\nrob = 0"), "give a whole number from 1 to 4096");
    CHECK_FAILS(from_text("[core]\nrob = -1"), "core.rob cannot be '-1'");
    CHECK_FAILS(from_text("[core]\nrob ="), "core.rob cannot be ''");
    CHECK_FAILS(from_text("[core]\nrob = 1\nrob = 2"), "already set on line 2");
    CHECK_FAILS(from_text("My machine\n[core]\nrob = 1"), "mine.ini:1: 'My machine' is neither");
    CHECK_FAILS(from_text("[core] rob = 1"), "is neither");
    CHECK_FAILS(from_text("# nothing"), "sets no key");
    CHECK_FAILS(from_text("memory.bytes_per_cycle = 5,3"), "with a point for decimals");
    CHECK_FAILS(from_text("memory.bytes_per_cycle = 0.0001"), "cannot be");
    CHECK_FAILS(from_text("branch.entries = 1000"), "a power of two");
    CHECK_FAILS(from_text("branch.predictor = oracle"), "one of tournament, bimodal");
    CHECK_FAILS(from_text("branch.perfect = maybe"), "yes or no");
    CHECK_FAILS(from_text("branch.btb_ways = 3"), "a multiple of branch.btb_ways");
    CHECK_FAILS(machine_with("bog", ""), "one of big, conte");
    CHECK_FAILS(machine_with("big", "core.rob"), "SECTION.KEY=VALUE");
    CHECK_FAILS(machine_with("big", "l2.sise=1MiB"), "did you mean 'l2.size'?");
}
