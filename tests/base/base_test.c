/* Numbers, fields, maps and threads. */
#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/map.h"
#include "common/base/names.h"
#include "common/base/number.h"
#include "common/base/parallel.h"
#include "common/base/rng.h"
#include "common/base/varint.h"
#include "tests/support/check.h"

TEST(counts_are_exact)
{
    static const struct {
        const char *text;
        uint64_t value;
    } cases[] = {{"0", 0},
                 {"100k", 100000},
                 {"1.5M", 1500000},
                 {"2G", 2000000000},
                 {"1e7", 10000000},
                 {"2.5E+3", 2500},
                 {"9007199254740993", 9007199254740993U},
                 {"18446744073709551615", UINT64_MAX}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t value;
        CHECK_THAT(parse_count(cases[i].text, &value), "%s", cases[i].text);
        CHECK_EQ(value, cases[i].value);
    }
}

TEST(what_is_no_count_is_refused)
{
    static const char *const cases[] = {
        "",   "-1", "1.5",  "1m",   "1e",  "1e-2",  "0x10",
        "1 ", "k",  "1KiB", "1e20", "1,0", "1.2.3", "18446744073709551616"};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        uint64_t value;
        CHECK_THAT(!parse_count(cases[i], &value), "%s", cases[i]);
    }
}

TEST(sizes_are_binary_and_shares_take_percent)
{
    uint64_t size;
    double share;
    CHECK(parse_size("1.5 MiB", &size) && size == 3 << 19);
    CHECK(!parse_size("32k", &size) && !parse_size("32KB", &size));
    CHECK(parse_fraction("25%", &share) && share == 0.25);
    CHECK(!parse_real("nan", &share) && !parse_real("1e999", &share) && !parse_real("0x1", &share));
}

TEST(fields_come_back_as_written)
{
    Rng rng = rng_seeded(1, 0);
    for (int trial = 0; trial < 2000; trial++) {
        uint64_t value = rng_next(&rng) >> rng_below(&rng, 64);
        Buffer buffer = {0};
        put_varint(&buffer, value);
        put_signed(&buffer, (int64_t)(0 - value));
        put_u64(&buffer, value);
        Cursor in = cursor_over(buffer.data, buffer.size, "test");
        CHECK_EQ(get_varint(&in), value);
        CHECK_EQ(get_signed(&in), 0 - value);
        CHECK_EQ(*in.at, value & 0xff);
        CHECK_EQ(get_u64(&in), value);
        CHECK_EQ(cursor_left(&in), 0);
        buffer_free(&buffer);
    }
}

TEST(varints_of_every_length_are_leb128)
{
    Rng rng = rng_seeded(1, 0);
    Buffer out = {0}, expected = {0};
    uint64_t values[640];
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        uint64_t value = values[i] = (i < 64 ? UINT64_MAX : rng_next(&rng)) >> i % 64;
        put_varint(&out, value);
        for (; value >= 0x80; value >>= 7)
            put_u8(&expected, (uint8_t)(value | 0x80));
        put_u8(&expected, (uint8_t)value);
    }
    CHECK(out.size == expected.size && memcmp(out.data, expected.data, out.size) == 0);
    static Cursor in;
    in = cursor_over(out.data, out.size, "test");
    for (size_t i = 0; i < COUNT_OF(values); i++)
        CHECK_EQ(varint_read(&in), values[i]);
    CHECK_FAILS(varint_read(&in), "malformed");
    buffer_free(&out);
    buffer_free(&expected);
}

TEST(a_cursor_refuses_what_cannot_be)
{
    Cursor in = cursor_over("\1\2\3", 3, "test");
    CHECK_FAILS(get_u32(&in), "runs past the end");
    in = cursor_over("\x7f\0", 2, "test");
    CHECK_FAILS(get_count(&in, 1), "exceeds the bytes");
    in = cursor_over("\xff\xff\xff\xff\xff\xff\xff\xff\xff\2", 10, "test");
    CHECK_FAILS(get_varint(&in), "exceeds 64 bits");
}

TEST(a_map_keeps_every_key)
{
    Map map = {0};
    for (uint64_t i = 0; i < 5000; i++)
        *map_insert(&map, i << 40) = i;
    for (uint64_t i = 0; i < 5000; i++)
        CHECK_EQ(*map_insert(&map, i << 40), i);
    CHECK_EQ(map.count, 5000);
    CHECK(!map_find(&map, 1));
    map_free(&map);
}

TEST(the_nearest_name_is_suggested)
{
    Suggestion nearest = {.typed = "l2.szie"};
    suggestion_offer(&nearest, "l2.ways");
    suggestion_offer(&nearest, "l2.size");
    suggestion_offer(&nearest, "l3.size");
    CHECK_TEXT(nearest.best, "l2.size");
}

static void work_unevenly(void *context, void *task, unsigned worker)
{
    (void)context, (void)worker;
    volatile uint64_t spin = mix64(*(uint64_t *)task) % 20000;
    while (spin)
        spin = spin - 1;
}

static void expect_next(void *context, void *task)
{
    CHECK_EQ(*(uint64_t *)task, (*(uint64_t *)context)++);
}

TEST(a_pool_finishes_tasks_in_order)
{
    uint64_t tasks[300];
    for (unsigned workers = 0; workers < 5; workers++) {
        uint64_t finished = 0;
        OrderedPool *pool = ordered_pool_new(workers, work_unevenly, expect_next, &finished);
        for (size_t i = 0; i < COUNT_OF(tasks); i++) {
            tasks[i] = i;
            ordered_pool_submit(pool, &tasks[i]);
        }
        ordered_pool_free(pool);
        CHECK_EQ(finished, COUNT_OF(tasks));
    }
}
