/* What the command line asks for, with the files that it names already read. Wrong usage and bad
 * files end the tool. */
#ifndef PHASEKIT_SIMPOINT_PICK_REQUEST_H
#define PHASEKIT_SIMPOINT_PICK_REQUEST_H

#include "common/sampling/stats/results.h"
#include "formats/kinds/study.h"
#include "tools/simpoint-pick/exchange.h"

/* A stream or a table named by an option. A table has no population or sample. */
typedef struct {
    const char *path; /* NULL if the option was not given */
    Study study;
    Results results;
    Names caveats; /* of a pilot or guide, kept apart from the sample's */
} Companion;

typedef struct {
    const char *input, *output;
    Method method;
    uint64_t size, span, seed, interval_length, jobs;
    bool early, make_pilot, first_round;
    double threshold, early_weight, target_error, confidence;
    Companion pilot, guide, extend;
    Exchange exchange;
} Request;

void request_parse(Request *request, int argc, char **argv);
/* The options that shape the sample, for the stream's history. The caller frees the text. */
char *request_describe(const Request *request);
/* Fails the tool if a companion is known to be of another run. */
void request_check_run(const Request *request, const Population *population);
void request_free(Request *request);

static inline bool method_picks_centres(Method method)
{
    return method == METHOD_SIMPOINT || method == METHOD_EARLY || method == METHOD_VARIANCE;
}

#endif
