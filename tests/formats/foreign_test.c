/* The parsers of other tools' text, value by value. The bats suites test the tools around them. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"
#include "formats/foreign/bb.h"
#include "formats/foreign/bb_line.h"
#include "formats/foreign/numeral.h"
#include "formats/foreign/points_read.h"
#include "formats/foreign/results_table.h"
#include "tests/support/check.h"

static Input *text_input(const char *text, const char *name)
{
    return input_from_memory(text, strlen(text), name);
}

TEST(pairs_of_every_width_read_as_printed)
{
    Rng rng = rng_seeded(1, 0);
    for (int round = 0; round < 20000; round++) {
        uint64_t id = rng_next(&rng) >> rng_below(&rng, 64);
        uint64_t count = rng_next(&rng) >> (12 + rng_below(&rng, 52));
        char text[64 + BB_LINE_PADDING] = {0};
        snprintf(text, 64, ":%" PRIu64 ":%" PRIu64 "%s", id, count,
                 (const char *[]){"", " ", "\t"}[round % 3]);
        Frequency term;
        BbLine line = bb_line_parse(text, false, &term);
        CHECK_THAT(!line.fault && line.term_count == 1 && term.id == id &&
                       term.count == (double)count,
                   "'%s' is misread", text);
    }
}

TEST(a_line_keeps_its_order_and_reports_its_first_fault)
{
    static const char *const gaps[] = {" ", " ", "   ", "\t", " \t "};
    Rng rng = rng_seeded(2, 0);
    for (int round = 0; round < 2000; round++) {
        char text[400 + BB_LINE_PADDING] = {0}, *at = text;
        Frequency terms[400 / BB_SHORTEST_PAIR];
        size_t count = rng_below(&rng, 20), first_bad = round % 2 ? count : rng_below(&rng, 20);
        for (size_t i = 0; i < count; i++)
            at += sprintf(at, ":%zu:%s%s", i,
                          i >= first_bad       ? "x"
                          : rng_below(&rng, 8) ? "3"
                                               : "3.0",
                          gaps[rng_below(&rng, COUNT_OF(gaps))]);
        BbLine line = bb_line_parse(text, false, terms);
        if (first_bad < count) {
            CHECK(line.fault && strtoul(line.fault + strlen("':"), NULL, 10) == first_bad);
            free(line.fault);
            continue;
        }
        CHECK(!line.fault && line.term_count == count && line.total == 3.0 * (double)count);
        for (size_t i = 0; i < count; i++)
            CHECK(terms[i].id == i && terms[i].count == 3);
    }
}

TEST(no_stray_byte_passes_for_a_digit)
{
    for (int byte = 1; byte < 256; byte++) {
        char text[32] = {':', '1', (char)byte, '2', ':', '5'};
        Frequency terms[2];
        BbLine line = bb_line_parse(text, false, terms);
        CHECK_THAT(!line.fault == (byte >= '0' && byte <= '9'), "byte %d", byte);
        free(line.fault);
    }
}

/* `starts` ends with the total. */
static void check_layout(const char *text, uint64_t given, uint64_t length, const char *starts)
{
    Input *input = text_input(text, "p.bb");
    Population population = {.interval_length = given};
    bb_read(input, &(BbConsumer){0}, &population);
    CHECK_EQ(population.interval_length, length);
    char found[200], *at = found;
    for (uint64_t i = 0; i <= population.intervals; i++)
        at += snprintf(at, 22, i ? " %" PRIu64 : "%" PRIu64, population_start(&population, i));
    CHECK_TEXT(found, starts);
    population_free(&population);
    input_close(input);
}

TEST(carried_overshoot_keeps_intervals_in_step)
{
    check_layout("T:1:1004\nT:1:998\nT:2:1001\n", 0, 1000, "0 1000 2000 3000");
    check_layout("T:1:1001\nT:1:1000\nT:2:1000\n", 0, 1000, "0 1000 2000 3000");
    check_layout("T:1:1000\nT:1:1000\nT:2:995\n", 0, 1000, "0 1000 2000 2995");
    check_layout("T:1:1004\nT:1:998\nT:2:310\n", 0, 1000, "0 1000 2000 2310");
    check_layout("T:1:1048576\nT:1:1048576\nT:2:5\n", 0, 1048576, "0 1048576 2097152 2097157");
}

TEST(pins_starts_are_running_sums_and_a_bare_t_keeps_its_index)
{
    check_layout("G: 0\nT:1:1004 \nT\nT:1:1003 \nT:2:40 \nSliceSize: 1000\nEnd of bb\n", 0, 1000,
                 "0 1004 1004 2007 2047");
    check_layout("T:1:1004\nT:1:1003\nT:2:1001\n", 0, 1000, "0 1004 2007 3008");
}

TEST(qpoints_intervals_are_whole_though_their_sums_fall_short)
{
    check_layout("T :1:700 :2:100\nT :1:950\nT :3:400\n", 1000, 1000, "0 1000 2000 3000");
}

TEST(a_length_that_the_profile_belies_is_refused)
{
    CHECK_FAILS(check_layout("T:1:1000\nT:1:1000\n", 100, 0, ""), "hold about 1000 instructions");
    CHECK_FAILS(check_layout("T:1:1000\n# (Interval Size 1000)\n", 999, 0, ""), "states intervals");
}

TEST(numerals_in_any_language)
{
    const struct {
        const char *text;
        double value;
    } plain[] = {{"1234.5", 1234.5},     {"1234,5", 1234.5},  {"1,234.5", 1234.5}, {"0,125", 0.125},
                 {"1.234.567", 1234567}, {"1 234,5", 1234.5}, {"1,5E+03", 1500},   {"1'000", 1000}};
    double value;
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        CHECK_THAT(numeral_parse(plain[i].text, MARK_NONE, &value) && value == plain[i].value, "%s",
                   plain[i].text);
    const char *const wrong[] = {"1,234", "1.234", "1,23,4", "12 34", "",
                                 "nan",   "inf",   "0x10",   "1e999"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        CHECK_THAT(!numeral_parse(wrong[i], MARK_NONE, &value), "'%s' is taken", wrong[i]);
    CHECK(numeral_parse("1,234", MARK_POINT, &value) && value == 1234);
    CHECK(numeral_parse("1,234", MARK_COMMA, &value) && value == 1.234);
}

/* Every table holds interval 3, with 2000 instructions and 1500.5 cycles. */
static void check_table(const char *text)
{
    Input *input = text_input(text, "runs/fast.csv.gz");
    Results results = {0};
    results_table_read(input, &results);
    const MachineResults *machine = results.machines;
    CHECK_THAT(results.machine_count == 1 && machine->row_count == 1, "%s", text);
    CHECK_TEXT(machine->name, "fast");
    CHECK_EQ(machine->intervals[0], 3);
    CHECK_NEAR(machine->values[names_find(&machine->columns, "instructions")], 2000, 0);
    CHECK_NEAR(machine->values[names_find(&machine->columns, "cycles")], 1500.5, 0);
    results_free(&results);
    input_close(input);
}

TEST(tables_as_people_save_them)
{
    check_table("interval,instructions,cycles\n3,2000,1500.5");
    check_table(
        "\xef\xbb\xbfMy run;;\r\n;;\r\nInterval;INSTRUCTIONS;Cycles\r\n3;2.000;1500,5\r\n;;\r\n");
    check_table("\"\",\"cycles\",\"note\",\"interval\",\"instructions\"\n"
                "\"1\",\"1,500.5\",\"a, \"\"b\"\"\",3,\"2,000\"\n");
    check_table("# interval instructions cycles\n  3   2e3   1500.5\n# done\n");
    check_table(
        "| machine | interval | instructions | cycles |\n|--|--|--|--|\n|fast|3|2000|1500.5|\n");
    check_table("Each interval with its instructions and cycles\n"
                "interval\tinstructions\tcycles\n3\t2000\t1500.5\n");
}

TEST(a_bad_table_is_named_with_its_line)
{
    const char *const cases[][2] = {
        {"interval,instructions,cycles\n3,-5,1\n", ":2: instructions is -5, which is negative"},
        {"interval,instructions,cycles\n\n3,5,n/a\n", ":3: cycles is 'n/a', which is not a number"},
        {"interval,instructions,cycles\n3,5\n", ":2: the row has no cycles"},
        {"interval,instructions,cycles\n3,5,1,5\n", ":2: the row has more cells"},
        {"interval,instructions,cycles\n0.5,5,1\n", ":2: interval is 0.5, which is not a whole"},
        {"interval;instructions;cycles\n3;5;1.500\n", ":2: '1.500' may hold a decimal mark or"},
        {"interval;instructions;cycles\n3;2,000;1,500\n", ":2: '2,000' may hold a decimal mark or"},
        {"interval,instructions,cycles\n3,5,\"1\n", ":2: a quote is not closed"},
        {"interval,cycles,instructions,Cycles\n", ":1: two columns are named 'cycles'"},
        {"title\ninterval,instructions,cpi\n3,5,1\n", ":2: the header has no column 'cycles'"},
        {"machine,interval,instructions,cycles\nr\351el,3,5,1\n",
         ":2: the machine's name is not UTF-8"},
        {"interval,instructions,cycles\n", ":1: the table ends without a row"},
    };
    for (volatile size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_FAILS(check_table(cases[i][0]), cases[i][1]);
}

/* Every pair of files gives interval 9 a quarter, and then interval 4 three quarters. */
static void check_listing(const char *points, const char *weights)
{
    Input *inputs[] = {text_input(points, "points"), text_input(weights, "weights")};
    PointListing listing = listing_read(inputs[0], inputs[1]);
    CHECK_EQ(listing.count, 2);
    CHECK(listing.points[0].interval == 9 && listing.points[0].weight == 0.25);
    CHECK(listing.points[1].interval == 4 && listing.points[1].weight == 0.75);
    listing_free(&listing);
    input_close(inputs[0]);
    input_close(inputs[1]);
}

TEST(points_pair_by_cluster_or_else_by_line)
{
    check_listing("9 0\n4 3\n", "0.75 3\n0.25 0\n");
    check_listing("9\n4", "2.5E-1\n\n0,75");
    check_listing("9 0\n4 3\n", "0.25\n0.75\n");
    check_listing("Interval;Cluster\r\n9;0\r\n4;3\r\n", "Weight;Cluster\r\n0,25;0\r\n0,75;3\r\n");
    check_listing("# mcf\n9,0\n\"4\",\"3\"\n", "0.25,0\n0.75,3 # the main phase\n");
}

TEST(points_that_disagree_are_named_with_their_line)
{
    const char *const cases[][3] = {
        {"9 0\n4 3\n", "0.25 0\n0.75 2\n", "points:2: points and weights disagree: cluster 3"},
        {"9 0\n", "0.25 0\n0.75 2\n", "weights:2: points and weights disagree: cluster 2"},
        {"9\n4\n", "0.25\n", "points:2: points and weights disagree: this file has 2 rows"},
        {"0.25 0\n0.75 3\n", "9 0\n4 3\n", "points:1: the interval 0.25 is not whole; are points"},
        {"9 0\n9 3\n", "0.25 0\n0.75 3\n", "points:2: interval 9 is already on line 1"},
        {"9 0\n4 0\n", "0.25 0\n0.75 3\n", "points:2: cluster 0 is already on line 1"},
        {"9 0\n4 3\n", "0.25 0\n-0.75 3\n", "weights:2: the weight -0.75 is negative"},
        {"9 0\n4 3\n", "0.25 0\nnan 3\n", "weights:2: the weight 'nan' is not a number"},
        {"x 0\n4 3\n", "x 0\n0.75 3\n", "points:1: the interval 'x' is not a number"},
        {"9 0\n4\n", "0.25 0\n0.75 3\n", "points:2: every row must be"},
        {"9\n4\n", "0\n0\n", "every weight is 0"},
        {"", "0.25\n", "no line begins with a number"},
    };
    for (volatile size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_FAILS(check_listing(cases[i][0], cases[i][1]), cases[i][2]);
}
