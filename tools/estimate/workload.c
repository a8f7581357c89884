#include "tools/estimate/workload.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/caveats.h"
#include "common/base/paths.h"
#include "formats/kinds/points.h"
#include "formats/kinds/results.h"
#include "tools/estimate/merge.h"
#include "tools/estimate/odd_lengths.h"
#include "tools/estimate/table_sample.h"
#include "tools/estimate/timing.h"

typedef struct {
    char *name;
    bool is_points;
    Study study;
    Results results;
} StreamFile;

typedef struct {
    StreamFile *streams;
    Input **texts;
    size_t stream_count, text_count;
    Names of_results; /* every name but those of points */
} Files;

static void read_stream(Input *input, StreamFile *file)
{
    StreamReader *reader = stream_open(input);
    file->name = xstrdup(stream_name(reader));
    file->is_points = stream_kind(reader) == STREAM_POINTS;
    if (file->is_points)
        points_read(reader, &file->study);
    else
        results_read(reader, &file->study, &file->results);
    timing_from_history(&file->study, &file->results);
    stream_close(reader);
}

static Files open_files(const Names *paths)
{
    Files files = {.streams = xcalloc(paths->count, sizeof *files.streams),
                   .texts = xcalloc(paths->count, sizeof *files.texts)};
    for (size_t i = 0; i < paths->count; i++) {
        Input *input = input_open(paths->items[i]);
        const uint8_t *head;
        if (input_peek(input, 1, &head) && !stream_recognised(input)) {
            files.texts[files.text_count++] = input;
            names_add(&files.of_results, input_name(input));
            continue;
        }
        StreamFile *file = &files.streams[files.stream_count++];
        read_stream(input, file);
        if (!file->is_points)
            names_add(&files.of_results, file->name);
    }
    if (files.of_results.count == 0)
        fail(files.streams[0].name, "holds points, and no results; put ckpt-make | detail-run "
                                    "before estimate, or name a table of results after the points");
    return files;
}

static void close_files(Files *files)
{
    for (size_t i = 0; i < files->stream_count; i++) {
        free(files->streams[i].name);
        study_free(&files->streams[i].study);
        results_free(&files->streams[i].results);
    }
    for (size_t i = 0; i < files->text_count; i++)
        input_close(files->texts[i]);
    free(files->streams);
    free(files->texts);
    names_free(&files->of_results);
}

static size_t whole_size(const StreamFile *file)
{
    return file->study.sample.point_count + file->study.sample.earlier_count;
}

/* Whose sample counts: points before results, and then the latest round. */
static StreamFile *leading_file(const Files *files)
{
    StreamFile *lead = &files->streams[0];
    for (StreamFile *file = lead + 1; file < files->streams + files->stream_count; file++)
        if (file->is_points != lead->is_points ? file->is_points
                                               : whole_size(file) > whole_size(lead))
            lead = file;
    return lead;
}

static void check_same_units(const StreamFile *lead, const StreamFile *file)
{
    if (!population_matches(&lead->study.population, &file->study.population))
        fail(file->name,
             "is of another recording or interval length than %s; simulate every machine from the "
             "same checkpoints, or give --suite for several workloads",
             lead->name);
    /* Points name their rows in any results of the run, as they do in a table. */
    if (lead->is_points && !file->is_points)
        return;
    if (!sample_extends(&lead->study.sample, &file->study.sample))
        fail(file->name,
             "holds another sample than %s, and machines can be compared only on the same units; "
             "simulate every machine from the same checkpoints",
             lead->name);
}

static void take_streams(const Files *files, Workload *workload)
{
    StreamFile *lead = leading_file(files);
    for (StreamFile *file = files->streams; file < files->streams + files->stream_count; file++) {
        if (file != lead)
            check_same_units(lead, file);
        merge_results(&workload->results, &file->results, file->name);
    }
    workload->study = lead->study;
    lead->study = (Study){0};
}

/* A statistic's name may hold a slash of its own, so the whole is wanted as well as its halves. */
static Names wanted_columns(const Question *question)
{
    Names wanted = {0};
    for (size_t i = 0; i < question->statistics.count; i++) {
        char *name = xstrdup(question->statistics.items[i]), *slash = strchr(name, '/');
        names_add(&wanted, name);
        if (slash) {
            *slash = '\0';
            names_add(&wanted, name);
            names_add(&wanted, slash + 1);
        }
        free(name);
    }
    return wanted;
}

static void take_texts(const Files *files, const Foreign *foreign, const Question *question,
                       Workload *workload)
{
    Names wanted = wanted_columns(question);
    Results results = {0};
    const Study *study = workload->study.sample.point_count ? &workload->study : NULL;
    foreign_results(foreign, study, files->texts, files->text_count, &wanted, &results);
    merge_results(&workload->results, &results, workload->origin);
    results_free(&results);
    names_free(&wanted);
}

Workload workload_read(const char *name, const Names *paths, const Foreign *foreign,
                       const Question *question)
{
    Files files = open_files(paths);
    Workload workload = {.origin = files.of_results.count == 1
                                       ? xstrdup(files.of_results.items[0])
                                       : xasprintf("%s and %zu more", files.of_results.items[0],
                                                   files.of_results.count - 1)};
    Study *study = &workload.study;
    if (files.stream_count)
        take_streams(&files, &workload);
    foreign_sample(foreign, study, files.stream_count > 0);
    if (files.text_count)
        take_texts(&files, foreign, question, &workload);
    if (workload.results.machine_count == 0)
        fail(workload.origin, "holds no results");
    for (size_t m = 0; m < workload.results.machine_count; m++)
        results_sort_rows(&workload.results.machines[m]);
    bool length_known = study->population.interval_length;
    if (study->sample.point_count == 0)
        sample_from_table(&workload.results, workload.origin, study);
    for (size_t m = 0; files.text_count && !length_known && m < workload.results.machine_count; m++)
        warn_of_odd_lengths(&workload.results.machines[m], &study->sample);
    workload.name = xstrdup(name ? name : study->label ? study->label : path_base(workload.origin));
    workload.caveats = caveats_list();
    caveats_clear();
    close_files(&files);
    return workload;
}

void workload_free(Workload *workload)
{
    free(workload->name);
    free(workload->origin);
    study_free(&workload->study);
    results_free(&workload->results);
    names_free(&workload->caveats);
}
