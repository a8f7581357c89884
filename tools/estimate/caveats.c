#include "tools/estimate/caveats.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/guest/driver/guests.h"
#include "common/sampling/stats/budget.h"
#include "tools/estimate/timing.h"

static const double ROUNDING_ERROR = 1e-12;
/* Weights in text files are rounded. */
static const double WEIGHT_TOLERANCE = 0.001;

static void explain_overrun(Report *report)
{
    char *complaint = results_overrun(report->observations.results, &report->study->population);
    if (complaint)
        report_warning(report, "%s", complaint);
    free(complaint);
}

static void explain_coverage(Report *report)
{
    const Observations *observations = &report->observations;
    if (observations->fault_count)
        report_warning(
            report,
            "the results cover %.1f%% of the weight; the figures assume that the rest is "
            "like it, and have no interval",
            100 * observations->covered);
    else if (report->study->sample.method == METHOD_IMPORTED &&
             fabs(observations->covered - 1) > WEIGHT_TOLERANCE)
        report_warning(report,
                       "the weights add up to %.4g, and are rescaled to add up to 1; check that no "
                       "point is missing",
                       observations->covered);
}

static void explain_design(Report *report)
{
    const Sample *sample = &report->study->sample;
    size_t units = report->observations.design.count;
    bool exact = design_is_census(&report->observations.design);
    if (sample->method == METHOD_ALL || sample->method == METHOD_MIX)
        return;
    if (sample->pilot_draws)
        report_note(report,
                    "these are a pilot's results, read as a stratified sample; give them to "
                    "simpoint-pick --pilot to choose the points");
    if (sample->bound_count)
        report_note(report,
                    "the bound is the pilot's, and holds for the CPI of the machines that it "
                    "ran on; simpoint-pick --method stratified bounds every figure");
    else if (!sample_is_random(sample))
        report_note(report,
                    "%s, so there is no interval and the error is unknown; simpoint-pick --method "
                    "stratified gives one",
                    sample->method == METHOD_IMPORTED ? "these points come with no random design"
                                                      : "SimPoint takes one point per cluster");
    else if (units < USABLE_UNITS && !exact)
        report_warning(report, "%zu unit%s too few for a usable interval; take %d or more with %s",
                       units, units == 1 ? " is" : "s are", USABLE_UNITS,
                       timing_in_history(report->study, "detail-run", " --budget ")
                           ? "a larger detail-run --budget, or a longer run"
                           : "a larger simpoint-pick -n, or shorter intervals");
    else if (!exact && estimate_bound(report->machines[0].sampled_cpi) < ROUNDING_ERROR)
        report_note(report, "the sample shows no spread, so its interval has no width; a rare "
                            "region that it missed could still move the answer");
}

static void explain_target(Report *report)
{
    const Target *target = &report->target;
    if (target->error > 0 && !target->met && target->points_needed == 0)
        report_warning(report,
                       "this sample cannot say how many points would meet the target of %g%%; draw "
                       "one with simpoint-pick --method stratified",
                       100 * target->error);
}

static void explain_threads(Report *report)
{
    uint64_t threads = report->study->population.threads;
    const char *cores = results_setting(report->observations.results->machines, "cores");
    bool has_cores = report->study->driver && driver_name_is_guest(report->study->driver);
    if (threads > 1 && !cores)
        report_note(report,
                    "the program had %" PRIu64 " threads, which were replayed in their recorded "
                    "order on one core; %sbbv-profile --cores N runs them side by side",
                    threads, has_cores ? "" : "once it is built for RV64 or AArch64, ");
}

void add_caveats(Report *report)
{
    explain_overrun(report);
    explain_coverage(report);
    explain_design(report);
    explain_target(report);
    explain_threads(report);
}
