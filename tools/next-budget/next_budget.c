/* next-budget: tells phasekit-budget its next pass: a percentage, "full", or "none".
 *
 *   next-budget PERCENT PROFILE WARM      before the first pass, which warms in that way
 *   next-budget PERCENT RESULTS NEEDED    after one; NEEDED is estimate's --next-size */
#include <stdio.h>
#include <string.h>

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/sampling/stats/budget.h"
#include "formats/kinds/study.h"

int main(int argc, char **argv)
{
    diag_set_tool("phasekit-budget");
    double budget;
    if (argc != 4 || !parse_real(argv[1], &budget))
        fail_usage("expected a percentage, a stream, and a warm-up or a sample size");
    Study study = {0};
    StreamReader *reader = stream_open(input_open(argv[2]));
    study_read_run(reader, &study);
    while (study_next(reader, &study))
        continue;
    stream_close(reader);

    uint64_t needed;
    if (parse_count(argv[3], &needed))
        budget = budget_next(budget, study.sample.point_count, needed);
    else
        budget =
            budget_first(budget, study.population.instructions, !strcmp(argv[3], "continuous"));
    if (budget == 0 || budget >= BUDGET_OF_FULL_RUN)
        puts(budget ? "full" : "none");
    else
        printf("%g\n", budget);
    study_free(&study);
    return 0;
}
