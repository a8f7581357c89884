#include "common/guest/engine/space/space.h"
#include "tests/support/check.h"

#define PAGE ((uint64_t)SPACE_PAGE_BYTES)
#define START UINT64_C(0x200000)

static uint64_t peek(const AddressSpace *space, uint64_t address)
{
    uint64_t value = 0;
    CHECK(space_peek(space, address, &value, sizeof value));
    return value;
}

TEST(bad_ranges_are_refused)
{
    AddressSpace *space = space_create(false);
    CHECK(!space_map(space, 0, PAGE, SPACE_READ));
    CHECK(!space_map(space, START + 1, PAGE, SPACE_READ));
    CHECK(!space_map(space, SPACE_BYTES - PAGE, 2 * PAGE, SPACE_READ));
    CHECK(!space_map(space, START, -PAGE, SPACE_READ));
    CHECK(space_map(space, START, PAGE, SPACE_READ));
    CHECK(!space_protect(space, START, 2 * PAGE, SPACE_WRITE));
    CHECK(!space_move(space, START, START, PAGE));
    CHECK_EQ(space_protection(space, START), SPACE_MAPPED | SPACE_READ);
    CHECK_EQ(space_accessible(space, START + 8, UINT64_MAX, SPACE_READ), PAGE - 8);
    CHECK(!space_pointer(space, START + SPACE_BYTES, 1, SPACE_READ));
    space_destroy(space);
}

TEST(the_guest_obeys_protections_and_loaders_do_not)
{
    AddressSpace *space = space_create(false);
    uint64_t value = 0x0102030405060708, across = START + PAGE - 4;
    CHECK(space_map(space, START, PAGE, SPACE_WRITE) && space_map(space, START + PAGE, PAGE, 0));
    CHECK(!space_write(space, across, &value, sizeof value));
    CHECK_EQ(peek(space, across), 0);
    CHECK(space_poke(space, across, &value, sizeof value));
    CHECK_EQ(peek(space, across), value);
    CHECK(!space_read(space, across, &value, sizeof value));
    CHECK(!space_poke(space, across + PAGE, &value, sizeof value));
    space_destroy(space);
}

TEST(mapping_again_and_discarding_give_zeros)
{
    AddressSpace *space = space_create(true);
    uint64_t value = 7;
    for (uint64_t page = 0; page < 600; page++) /* as a heap grows, past a huge page */
        CHECK(space_map(space, START + page * PAGE, PAGE, SPACE_WRITE) &&
              space_write(space, START + page * PAGE, &value, sizeof value));
    CHECK(space_map(space, START, PAGE, SPACE_WRITE) && space_discard(space, START + PAGE, PAGE));
    CHECK(space_unmap(space, START + 2 * PAGE, PAGE) &&
          space_map(space, START + 2 * PAGE, PAGE, 0));
    for (uint64_t page = 0; page < 600; page++)
        CHECK_EQ(peek(space, START + page * PAGE), page < 3 ? 0 : 7);
    space_destroy(space);
}

TEST(moving_keeps_contents_and_protections)
{
    AddressSpace *space = space_create(false);
    CHECK(space_map(space, START, 3 * PAGE, SPACE_WRITE) &&
          space_protect(space, START + PAGE, PAGE, 0));
    for (uint64_t page = 0; page < 3; page++)
        CHECK(space_poke(space, START + page * PAGE + 8, &page, sizeof page));
    CHECK(space_move(space, START, 2 * START, 3 * PAGE));
    for (uint64_t page = 0; page < 3; page++) {
        CHECK_EQ(space_protection(space, START + page * PAGE), 0);
        CHECK_EQ(space_protection(space, 2 * START + page * PAGE) & SPACE_WRITE,
                 page == 1 ? 0 : SPACE_WRITE);
        CHECK_EQ(peek(space, 2 * START + page * PAGE + 8), page);
    }
    space_destroy(space);
}
