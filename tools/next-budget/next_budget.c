/* next-budget: tells phasekit-budget its next pass: a percentage, "full", or "none".
 *
 *   next-budget PERCENT PROFILE UNIT WARM   before the first pass, of such units and warm-up
 *   next-budget PERCENT RESULTS NEEDED      after one; NEEDED is estimate's --next-size */
#include <stdio.h>
#include <string.h>

#include "common/base/diag.h"
#include "common/base/number.h"
#include "common/model/warmup/plan.h"
#include "common/sampling/stats/budget.h"
#include "formats/kinds/study.h"

static uint64_t detailed_warmup(const char *name)
{
    WarmMode mode = WARM_CONTINUOUS;
    for (WarmMode other = 0; other < WARM_COUNT; other++)
        mode = strcmp(warm_names[other], name) == 0 ? other : mode;
    return warm_adapts(mode) ? WARM_USUAL_WINDOW : warm_plan(mode, true, NULL, NULL).detailed;
}

int main(int argc, char **argv)
{
    diag_set_tool("phasekit-budget");
    double budget;
    uint64_t count;
    if (argc < 4 || argc > 5 || !parse_real(argv[1], &budget) || !parse_count(argv[3], &count))
        fail_usage("expected a percentage, a stream, and a sample size or a unit and its warm-up");
    Study study = {0};
    StreamReader *reader = stream_open(input_open(argv[2]));
    study_read_run(reader, &study);
    while (study_next(reader, &study))
        continue;
    stream_close(reader);

    budget = argc == 4 ? budget_next(budget, study.sample.point_count, count)
                       : budget_first(budget, study.population.instructions,
                                      count + detailed_warmup(argv[4]));
    if (budget == 0 || budget >= BUDGET_OF_FULL_RUN)
        puts(budget ? "full" : "none");
    else
        printf("%g\n", budget);
    study_free(&study);
    return 0;
}
