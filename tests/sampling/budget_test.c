#include "common/sampling/stats/budget.h"
#include "tests/support/check.h"

TEST(a_short_run_starts_with_a_higher_budget)
{
    CHECK_NEAR(budget_first(1, 1000000000, 15000), 1, 1e-12);
    CHECK_NEAR(budget_first(1, 450000000, 1000000), 10, 1e-12);
    CHECK_NEAR(budget_first(1, 13500000, 15000), 5, 1e-12);
}

TEST(the_budget_at_least_doubles_until_a_usable_sample_meets_the_target)
{
    CHECK(budget_next(1, 30, 0) == 0);
    CHECK_NEAR(budget_next(1, 29, 0), 2, 1e-12);
    CHECK_NEAR(budget_next(1, 5, 1000), 7.5, 1e-12);
    CHECK_NEAR(budget_next(3, 100, 125), 6, 1e-12);
    CHECK_NEAR(budget_next(2, 100, 240), 6, 1e-12);
}
