#include <unistd.h>

#include "common/base/alloc.h"
#include "common/base/paths.h"
#include "common/sampling/stats/simple_designs.h"
#include "common/sampling/stats/simpoints.h"
#include "common/sampling/stats/stratified.h"
#include "common/sampling/stats/target.h"
#include "formats/foreign/bb.h"
#include "formats/kinds/clusterings.h"
#include "formats/kinds/profile.h"
#include "tools/simpoint-pick/centres.h"

static bool needs_clusterings(const Request *request)
{
    return !exchange_imports(&request->exchange) &&
           (method_picks_centres(request->method) || request->method == METHOD_STRATIFIED);
}

static StreamWriter *begin_points(const Request *request, Study *study)
{
    char *options = request_describe(request);
    study_add_history(study, "%s", exchange_imports(&request->exchange) ? "(imported)" : options);
    free(options);
    /* Someone at a terminal who asks for text files has no use for the stream. */
    bool unwanted =
        !request->output && exchange_exports(&request->exchange) && isatty(STDOUT_FILENO);
    StreamWriter *writer = stream_create(unwanted ? "/dev/null" : request->output, STREAM_POINTS);
    study_write_run(writer, study);
    return writer;
}

static StreamWriter *read_stream(const Request *request, Input *input, Study *study,
                                 Clusterings *clusterings)
{
    StreamReader *reader = stream_open(input);
    stream_require(reader, KIND_BIT(STREAM_CLUSTERINGS) |
                               (needs_clusterings(request) ? 0 : KIND_BIT(STREAM_PROFILE)));
    study_read_run(reader, study);
    if (request->interval_length && request->interval_length != study->population.interval_length)
        fail(stream_name(reader), "has its own interval length; leave -i out");
    StreamWriter *writer = begin_points(request, study);
    if (stream_kind(reader) == STREAM_CLUSTERINGS) {
        clusterings_read(reader, study, writer, clusterings);
    } else {
        ProfileReader *profile = profile_reader_new(reader, study, writer);
        while (profile_next(profile))
            continue;
        profile_reader_free(profile);
    }
    stream_close(reader);
    return writer;
}

static StreamWriter *read_text_profile(const Request *request, Input *input, Study *study)
{
    study->driver = xstrdup("");
    study->label = xstrdup(path_base(input_name(input)));
    study->population.interval_length = request->interval_length;
    bb_read(input, &(BbConsumer){.threads = (unsigned)request->jobs}, &study->population);
    if (needs_clusterings(request))
        fail(input_name(input),
             "is a profile, and --method %s needs clusterings; put proj-cluster "
             "before simpoint-pick",
             method_names[request->method]);
    input_close(input);
    return begin_points(request, study);
}

static _Noreturn void refuse_extension(const Request *request)
{
    fail(request->extend.path, "was not drawn from this input with these options; give the "
                               "clusterings, and any --guide, of its first round");
}

static Sample pick_stratified(const Request *request, const Population *population,
                              const Clusterings *clusterings)
{
    Guide guide = {0};
    if (request->guide.path)
        guide = guide_from(population, &request->guide.results, request->guide.path);
    StrataSpace space = strata_space(population, &clusterings->space, &guide);
    const Sample *earlier = request->extend.path ? &request->extend.study.sample : NULL;
    if (earlier && !sample_is_of_space(earlier, &space))
        refuse_extension(request);
    Strata strata = earlier
                        ? strata_refine(&space, earlier, request->size)
                        : strata_new(&space, request->size, request->seed, (unsigned)request->jobs);
    Sample sample = sample_stratified(&space, &strata, request->seed);
    strata_free(&strata);
    strata_space_free(&space);
    sample.scores = scores_by_bic(clusterings);
    sample.score_count = clusterings->tried_count;
    guide_free(&guide);
    return sample;
}

static void keep_new_points(const Request *request, Sample *sample)
{
    if (!sample_set_earlier(sample, &request->extend.study.sample))
        refuse_extension(request);
    if (sample->point_count == 0)
        fail(request->extend.path, "already holds the whole run; there is nothing to add");
}

static Sample pick(const Request *request, const Population *population,
                   const Clusterings *clusterings)
{
    if (request->method == METHOD_ALL)
        return sample_of_all(population);
    if (method_picks_centres(request->method))
        return pick_centres(request, population, clusterings);
    Sample sample = request->method == METHOD_STRATIFIED
                        ? pick_stratified(request, population, clusterings)
                        : sample_simply(population, request->method, request->size, request->span,
                                        request->seed);
    if (sample.point_count < request->size)
        inform("the run has only %zu region%s to draw from, so it is taken whole",
               sample.point_count, sample.point_count == 1 ? "" : "s");
    if (request->extend.path)
        keep_new_points(request, &sample);
    return sample;
}

int main(int argc, char **argv)
{
    Request request;
    request_parse(&request, argc, argv);
    exchange_check(&request.exchange);
    Study study = {0};
    Clusterings clusterings = {0};
    Input *input = input_open(request.input);
    const uint8_t *head;
    bool is_text = input_peek(input, 1, &head) && !stream_recognised(input);
    StreamWriter *writer = is_text ? read_text_profile(&request, input, &study)
                                   : read_stream(&request, input, &study, &clusterings);
    request_check_run(&request, &study.population);
    if (request.first_round)
        request.size = target_first_size(&study.population);
    if (exchange_imports(&request.exchange))
        exchange_import(&request.exchange, &study);
    else
        study.sample = pick(&request, &study.population, &clusterings);
    study_write_population(writer, &study);
    study_write_sample(writer, &study);
    exchange_export(&request.exchange, &study);
    stream_finish(writer);
    clusterings_free(&clusterings);
    study_free(&study);
    request_free(&request);
    return 0;
}
