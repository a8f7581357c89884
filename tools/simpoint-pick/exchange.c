#include "tools/simpoint-pick/exchange.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/output.h"
#include "formats/foreign/points_read.h"
#include "formats/foreign/points_write.h"

enum { DEFAULT_WARMUP = 1000000 };
enum { SIMPOINTS, WEIGHTS, REGIONS, PINPOINTS, EXPORTS };

typedef struct {
    const char *of[EXPORTS];
} Paths;

static Paths export_paths(const Exchange *exchange)
{
    return (Paths){{exchange->simpoints, exchange->weights, exchange->regions, exchange->pinpoints}};
}

static bool same_path(const char *a, const char *b)
{
    return a && b && strcmp(a, b) == 0;
}

void exchange_check(const Exchange *exchange, const char *stream_path)
{
    if (!exchange->import_simpoints != !exchange->import_weights)
        fail_usage("--import-simpoints and --import-weights go together");
    if (exchange->warmup_given && !exchange->regions)
        fail_usage("--warmup is for the table of --regions; checkpoints get theirs from ckpt-make");
    Paths paths = export_paths(exchange);
    for (size_t i = 0; i < EXPORTS; i++) {
        bool taken = same_path(paths.of[i], stream_path ? stream_path : "-");
        for (size_t j = 0; j < i; j++)
            taken |= same_path(paths.of[i], paths.of[j]);
        if (taken)
            fail_usage("two outputs go to '%s'; give each a file of its own, the stream with -o",
                       paths.of[i]);
    }
}

bool exchange_imports(const Exchange *exchange)
{
    return exchange->import_simpoints;
}

void exchange_import(const Exchange *exchange, Study *study)
{
    PointListing listing = listing_load(exchange->import_simpoints, exchange->import_weights);
    study->sample = listing_sample(&listing, &study->population);
    listing_free(&listing);
}

bool exchange_exports(const Exchange *exchange)
{
    return exchange->simpoints || exchange->weights || exchange->regions || exchange->pinpoints;
}

/* No file appears until all are written, so new points never stand beside old weights. */
void exchange_export(const Exchange *exchange, const Study *study)
{
    Paths paths = export_paths(exchange);
    Output *outputs[EXPORTS];
    for (size_t i = 0; i < EXPORTS; i++)
        outputs[i] = paths.of[i] ? output_open(paths.of[i], OUTPUT_TEXT) : NULL;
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
