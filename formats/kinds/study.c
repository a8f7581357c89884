#include "formats/kinds/study.h"

#include <stdio.h>
#include <string.h>

#include "common/base/alloc.h"
#include "formats/kinds/sample_codec.h"

enum { MAX_HISTORY_LINES = 4096 };

void study_add_history(Study *study, const char *format, ...)
{
    char options[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(options, sizeof options, format, arguments);
    va_end(arguments);
    char *line = xasprintf("%s%s%s", diag_tool(), *options ? " " : "", options);
    names_add(&study->history, line);
    free(line);
}

void study_free(Study *study)
{
    free(study->driver);
    free(study->label);
    names_free(&study->features);
    names_free(&study->history);
    names_free(&study->inputs);
    population_free(&study->population);
    sample_free(&study->sample);
    *study = (Study){0};
}

void study_write_run(StreamWriter *writer, const Study *study)
{
    Buffer out = {0};
    put_string(&out, study->driver);
    put_string(&out, study->label);
    put_varint(&out, study->population.interval_length);
    put_names(&out, &study->features);
    put_names(&out, &study->history);
    stream_write_buffer(writer, FRAME_RUN, &out);
}

void study_read_run(StreamReader *reader, Study *study)
{
    const Frame *frame = stream_next(reader);
    if (!frame || frame->type != FRAME_RUN)
        stream_misplaced(reader);
    Cursor in = stream_payload(reader);
    study->driver = get_string(&in);
    study->label = get_string(&in);
    study->population.interval_length =
        get_bounded(&in, POPULATION_MAX_INSTRUCTIONS, "the interval length");
    cursor_require(&in, study->population.interval_length > 0, "the interval length is 0");
    get_names(&in, &study->features, STUDY_MAX_FEATURES);
    get_names(&in, &study->history, MAX_HISTORY_LINES);
}

void study_write_population(StreamWriter *writer, const Study *study)
{
    const Population *population = &study->population;
    Buffer out = {0};
    put_u64(&out, population->run_id);
    put_varint(&out, population->threads);
    put_varint(&out, population->instructions);
    uint64_t listed = population->starts ? population->intervals : 0;
    put_varint(&out, listed);
    for (uint64_t i = 0; i < listed; i++)
        put_varint(&out, population_length(population, i, 1));
    stream_write_buffer(writer, FRAME_POPULATION, &out);
}

static void get_population(Cursor *in, Population *population)
{
    population->run_id = get_u64(in);
    population->threads = get_varint(in);
    uint64_t total = get_bounded(in, POPULATION_MAX_INSTRUCTIONS, "the instruction count");
    cursor_require(in, total > 0, "the run has no instructions");
    size_t listed = get_count(in, 1);
    for (size_t i = 0; i < listed; i++)
        population_append(
            population, get_bounded(in, total - population->instructions, "an interval's length"));
    if (listed == 0) {
        population->instructions = total;
        population->intervals = (total - 1) / population->interval_length + 1;
    }
    cursor_require(in, population->instructions == total, "the intervals do not add up");
}

void study_write_sample(StreamWriter *writer, const Study *study)
{
    Buffer out = {0};
    put_sample(&out, &study->sample);
    stream_write_buffer(writer, FRAME_SAMPLE, &out);
}

const Frame *study_next(StreamReader *reader, Study *study)
{
    bool sampled = stream_kind(reader) >= STREAM_POINTS;
    for (const Frame *frame; (frame = stream_next(reader));) {
        if (frame->type == FRAME_POPULATION && !study->has_population) {
            Cursor in = stream_payload(reader);
            get_population(&in, &study->population);
            study->has_population = true;
        } else if (frame->type == FRAME_SAMPLE && sampled && study->has_population &&
                   !study->has_sample) {
            Cursor in = stream_payload(reader);
            get_sample(&in, &study->population, &study->sample);
            study->has_sample = true;
        } else if (frame->type == FRAME_INPUTS) {
            Cursor in = stream_payload(reader);
            get_names(&in, &study->inputs, cursor_left(&in));
        } else {
            return frame;
        }
    }
    if (!study->has_population || study->has_sample != sampled)
        stream_misplaced(reader);
    return NULL;
}

bool study_matches(const Study *a, const Study *b)
{
    Buffer first = {0}, second = {0};
    put_sample(&first, &a->sample);
    put_sample(&second, &b->sample);
    bool same = first.size == second.size && memcmp(first.data, second.data, first.size) == 0;
    buffer_free(&first);
    buffer_free(&second);
    return same && population_matches(&a->population, &b->population);
}
