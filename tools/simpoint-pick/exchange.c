#include "tools/simpoint-pick/exchange.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/diag.h"
#include "common/base/output.h"
#include "common/source/fitted_length.h"
#include "formats/foreign/points_read.h"
#include "formats/foreign/points_write.h"

enum { DEFAULT_WARMUP = 1000000 };
enum { SIMPOINTS, WEIGHTS, REGIONS, PINPOINTS, EXPORTS };

void exchange_check(const Exchange *exchange)
{
    if (exchange->import_weights && !exchange->import_simpoints)
        fail_usage("--import-simpoints and --import-weights go together");
    if (exchange->warmup_given && !exchange->regions)
        fail_usage("--warmup is for the table of --regions; checkpoints get theirs from ckpt-make");
}

bool exchange_imports(const Exchange *exchange)
{
    return exchange->import_simpoints;
}

void exchange_import(const Exchange *exchange, Study *study)
{
    PointListing listing = listing_load(exchange->import_simpoints, exchange->import_weights,
                                        "--import-simpoints and --import-weights");
    listing_check_length(&listing, &study->population);
    study->sample = listing_sample(&listing, &study->population);
    listing_free(&listing);
}

bool exchange_exports(const Exchange *exchange)
{
    return exchange->simpoints || exchange->weights || exchange->regions || exchange->pinpoints;
}

/* SimPoint's files do not hold the length, and whoever reads them may count on the usual one. */
static void tell_fitted_length(const Study *study)
{
    uint64_t length = study->population.interval_length;
    if (study->history.count && strstr(study->history.items[0], STUDY_FITTED) &&
        length != LONGEST_FITTED_LENGTH)
        warn(NULL,
             "the exported points count intervals of %" PRIu64 " instructions, as fits this short "
             "run; tell the simulator so, or choose a length with bbv-profile -i",
             length);
}

/* No file appears until all are written, so new points never stand beside old weights. */
void exchange_export(const Exchange *exchange, const Study *study)
{
    const char *paths[EXPORTS] = {exchange->simpoints, exchange->weights, exchange->regions,
                                  exchange->pinpoints};
    Output *outputs[EXPORTS];
    for (size_t i = 0; i < EXPORTS; i++)
        outputs[i] = paths[i] ? output_open(paths[i], OUTPUT_TEXT) : NULL;
    if (outputs[SIMPOINTS])
        tell_fitted_length(study);
    if (outputs[SIMPOINTS])
        points_write_simpoints(output_file(outputs[SIMPOINTS]), &study->sample);
    if (outputs[WEIGHTS])
        points_write_weights(output_file(outputs[WEIGHTS]), &study->sample);
    if (outputs[REGIONS])
        points_write_regions(output_file(outputs[REGIONS]), &study->sample, &study->population,
                             exchange->warmup_given ? exchange->warmup : DEFAULT_WARMUP);
    if (outputs[PINPOINTS])
        points_write_pinpoints(output_file(outputs[PINPOINTS]), &study->sample, &study->population);
    for (size_t i = 0; i < EXPORTS; i++)
        if (outputs[i])
            output_commit(outputs[i]);
}
