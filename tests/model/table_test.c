#include "common/model/table/table.h"
#include "tests/support/check.h"

TEST(only_the_first_use_of_an_indexed_entry_is_unwarmed)
{
    Table table;
    table_init_indexed(&table, 6, sizeof(uint16_t));
    *(uint16_t *)table_at(&table, 1) = 500;
    CHECK_EQ(*(uint16_t *)table_at(&table, 7), 500);
    CHECK_EQ(*(uint16_t *)table_at(&table, 2), 0);
    CHECK_EQ(table.accesses, 3);
    CHECK_EQ(table.unwarmed, 2);

    table_set_warm(&table, false);
    CHECK_EQ(*(uint16_t *)table_at(&table, 1), 500);
    CHECK_EQ(table.unwarmed, 3);

    table_reset(&table);
    CHECK_EQ(*(uint16_t *)table_at(&table, 1), 0);
    CHECK_EQ(table.accesses, 1);
    table_free(&table);
}

static bool hits(Table *table, uint64_t key)
{
    if (table_access(table, key) != TABLE_ABSENT)
        return true;
    table_insert(table, key);
    return false;
}

TEST(a_miss_is_warm_once_its_whole_set_is)
{
    Table table;
    table_init_tagged(&table, 4, 2, 1);
    CHECK(!hits(&table, 0) && !hits(&table, 4));
    CHECK_EQ(table.unwarmed, 2);
    CHECK(hits(&table, 0) && !hits(&table, 8) && hits(&table, 0) && !hits(&table, 4));
    CHECK_EQ(table.unwarmed, 2);
    CHECK(!hits(&table, 1));
    CHECK_EQ(table.unwarmed, 3);
    table_free(&table);
}

TEST(a_hit_on_stale_contents_is_unwarmed)
{
    Table table;
    table_init_tagged(&table, 1, 2, 1);
    table_set_warm(&table, true);
    CHECK(!hits(&table, 0) && !hits(&table, 1));
    CHECK_EQ(table.unwarmed, 0);
    table_set_warm(&table, false);
    CHECK(hits(&table, 0) && hits(&table, 0));
    CHECK_EQ(table.unwarmed, 1);
    CHECK(!hits(&table, 2) && !hits(&table, 3));
    CHECK_EQ(table.unwarmed, 2);
    table_free(&table);
}

TEST(a_removed_entry_is_the_next_to_be_used)
{
    Table table;
    table_init_tagged(&table, 1, 2, 1);
    CHECK(!hits(&table, 0) && !hits(&table, 1));
    table_remove(&table, table_find(&table, 1));
    CHECK(!hits(&table, 2) && hits(&table, 0));
    table_free(&table);
}
