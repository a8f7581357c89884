#include "tools/estimate/multicore.h"

void multicore_report(const Study *study, const Results *results, Report *report)
{
    (void)study, (void)results, (void)report;
}
