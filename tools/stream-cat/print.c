#include "tools/stream-cat/print.h"

#include <inttypes.h>

#include "common/base/alloc.h"

static void print_text(FILE *out, const char *text)
{
    for (; *text; text++)
        fputc((unsigned char)*text < ' ' ? ' ' : *text, out);
}

static void print_field(FILE *out, const char *label, const char *text)
{
    fprintf(out, "%-14s", label);
    print_text(out, text);
    fputc('\n', out);
}

static void print_count(FILE *out, const char *label, uint64_t count)
{
    fprintf(out, "%-14s%" PRIu64 "\n", label, count);
}

static void print_study(FILE *out, const Study *study)
{
    print_field(out, "run", study->label);
    print_field(out, "source", *study->driver ? study->driver : "text");
    for (size_t i = 0; i < study->history.count; i++)
        print_field(out, "made by", study->history.items[i]);
    print_count(out, "instructions", study->population.instructions);
    print_count(out, "interval", study->population.interval_length);
    print_count(out, "intervals", study->population.intervals);
    if (study->population.threads > 1)
        print_count(out, "threads", study->population.threads);
    if (study->features.count) {
        char *features = names_join(&study->features, " ");
        print_field(out, "features", features);
        free(features);
    }
    if (study->has_sample) {
        print_field(out, "method", method_names[study->sample.method]);
        print_count(out, "strata", study->sample.stratum_count);
        print_count(out, "points", study->sample.point_count);
    }
}

void print_summary(FILE *out, const Contents *contents)
{
    print_field(out, "file", contents->name);
    print_field(out, "kind", stream_kind_name(contents->kind));
    for (size_t i = 0; i < contents->caveats.count; i++)
        print_field(out, "warning", contents->caveats.items[i]);
    if (contents->kind != STREAM_RECORDING)
        print_study(out, &contents->study);
    if (contents->kind == STREAM_PROFILE)
        print_count(out, "blocks", contents->highest_block);
    if (contents->kind == STREAM_CLUSTERINGS) {
        print_count(out, "dimensions", contents->clusterings.space.dimensions);
        fprintf(out, "%-13s", "k tried");
        for (size_t i = 0; i < contents->clusterings.tried_count; i++)
            fprintf(out, " %" PRIu32, contents->clusterings.tried[i].k);
        fputc('\n', out);
    }
    if (contents->kind == STREAM_CHECKPOINTS)
        print_count(out, "checkpoints", contents->checkpoint_count);
    for (size_t i = 0; i < contents->results.machine_count; i++)
        print_field(out, "machine", contents->results.machines[i].name);
}

static void print_columns(FILE *out, const char *first, const Names *rest)
{
    fputs(first, out);
    for (size_t i = 0; i < rest->count; i++) {
        fputc('\t', out);
        print_text(out, rest->items[i]);
    }
    fputc('\n', out);
}

static void print_intervals(FILE *out, const Contents *contents)
{
    const Study *study = &contents->study;
    print_columns(out, "interval\tinstructions", &study->features);
    for (uint64_t i = 0; i < study->population.intervals; i++) {
        fprintf(out, "%" PRIu64 "\t%" PRIu64, i, population_length(&study->population, i, 1));
        for (size_t j = 0; j < study->features.count; j++)
            fprintf(out, "\t%.9g", results_value(contents->features.machines, i, j));
        fputc('\n', out);
    }
}

static void print_clusterings(FILE *out, const Clusterings *clusterings)
{
    fputs("k\tbic\tdistortion\n", out);
    for (size_t i = 0; i < clusterings->tried_count; i++) {
        const Clustering *tried = &clusterings->tried[i];
        fprintf(out, "%" PRIu32 "\t%.17g\t%.17g\n", tried->k, tried->bic, tried->distortion);
    }
}

static void print_point(FILE *out, const Study *study, const Point *point)
{
    const Population *population = &study->population;
    fprintf(out, "%" PRIu64 "\t%.17g\t%" PRIu32 "\t%" PRIu64, point->interval, point->weight,
            point->stratum, study->sample.strata[point->stratum].intervals);
    fprintf(out, "\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64, point->span,
            population_start(population, point->interval),
            population_length(population, point->interval, point->span));
}

static void print_points(FILE *out, const Contents *contents)
{
    const Study *study = &contents->study;
    bool cut = contents->kind == STREAM_CHECKPOINTS;
    fprintf(out, "interval\tweight\tstratum\tstratum_intervals\tspan\tstart\tinstructions%s\n",
            cut ? "\twarmup\tbytes" : "");
    for (size_t i = 0; !cut && i < study->sample.point_count; i++) {
        print_point(out, study, &study->sample.points[i]);
        fputc('\n', out);
    }
    for (size_t i = 0; i < contents->checkpoint_count; i++) {
        const CheckpointNote *note = &contents->checkpoints[i];
        print_point(out, study, sample_find(&study->sample, note->interval));
        fprintf(out, "\t%" PRIu64 "\t%" PRIu64 "\n", note->warmup, note->stored_bytes);
    }
}

/* A column that a machine lacks stays empty. */
static void print_machine_rows(FILE *out, const MachineResults *machine, const Names *columns)
{
    size_t *places = xcalloc(columns->count, sizeof *places);
    for (size_t i = 0; i < columns->count; i++)
        places[i] = names_find(&machine->columns, columns->items[i]);
    for (size_t row = 0; row < machine->row_count; row++) {
        print_text(out, machine->name);
        fprintf(out, "\t%" PRIu64, machine->intervals[row]);
        for (size_t i = 0; i < columns->count; i++) {
            fputc('\t', out);
            if (places[i] != NAME_ABSENT)
                fprintf(out, "%.17g", results_value(machine, row, places[i]));
        }
        fputc('\n', out);
    }
    free(places);
}

static void print_results(FILE *out, const Results *results)
{
    Names columns = {0};
    for (size_t i = 0; i < results->machine_count; i++) {
        const Names *own = &results->machines[i].columns;
        for (size_t j = 0; j < own->count; j++)
            if (names_find(&columns, own->items[j]) == NAME_ABSENT)
                names_add(&columns, own->items[j]);
    }
    print_columns(out, "machine\tinterval", &columns);
    for (size_t i = 0; i < results->machine_count; i++)
        print_machine_rows(out, &results->machines[i], &columns);
    names_free(&columns);
}

void print_table(FILE *out, const Contents *contents)
{
    for (size_t i = 0; i < contents->caveats.count; i++)
        warn(NULL, "%s", contents->caveats.items[i]);
    switch (contents->kind) {
    case STREAM_PROFILE: print_intervals(out, contents); break;
    case STREAM_CLUSTERINGS: print_clusterings(out, &contents->clusterings); break;
    case STREAM_POINTS:
    case STREAM_CHECKPOINTS: print_points(out, contents); break;
    case STREAM_RESULTS: print_results(out, &contents->results); break;
    default: fail(contents->name, "a recording has no table; give the stream that names it");
    }
}
