#include "formats/foreign/bb.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/parallel.h"
#include "common/base/progress.h"
#include "common/base/text.h"
#include "formats/foreign/bb_layout.h"
#include "formats/foreign/bb_line.h"
#include "formats/foreign/place.h"

/* A batch stays in a core's own cache. More parsers than this would wait for the one reader. */
enum { BATCH_BYTES = 1 << 17, BATCH_LINES = 1 << 10, MAX_PARSERS = 8 };

/* Lines that one thread parses and projects. Batches are used again, to spare page faults. */
typedef struct Batch {
    Buffer text; /* what follows each T, ended by a NUL */
    BbInterval intervals[BATCH_LINES];
    size_t count;
    Frequency *terms;
    size_t term_capacity;
    double *projected;
    size_t projected_capacity;
    char *fault; /* of the interval after the last one counted */
    struct Batch *next_spare;
} Batch;

typedef struct {
    const char *name;
    const BbConsumer *consumer;
    BbLayout layout;
    bool any_instructions;
    Batch *spares;
} Reader;

static void parse_batch(void *context, void *task, unsigned worker)
{
    (void)worker;
    const BbConsumer *consumer = ((const Reader *)context)->consumer;
    Batch *batch = task;
    size_t dimensions = consumer->projection ? projection_dimensions(consumer->projection) : 0;
    GROW(batch->terms, batch->term_capacity, batch->text.size / BB_SHORTEST_PAIR + 1);
    GROW(batch->projected, batch->projected_capacity, batch->count * dimensions + 1);
    const char *text = (const char *)batch->text.data;
    Frequency *terms = batch->terms;
    for (size_t i = 0; i < batch->count; i++) {
        BbLine line = bb_line_parse(text, consumer->fractions, terms);
        if (line.fault) {
            batch->fault = line.fault;
            batch->count = i;
            return;
        }
        double *row = batch->projected + i * dimensions;
        if (dimensions)
            projection_apply(consumer->projection, terms, line.term_count, line.total, row);
        batch->intervals[i] =
            (BbInterval){terms, line.term_count, line.total, row, batch->intervals[i].line};
        terms += line.term_count;
        text += strlen(text) + 1;
    }
}

static void deliver_batch(void *context, void *task)
{
    Reader *reader = context;
    Batch *batch = task;
    BbLayout *layout = &reader->layout;
    GROW(layout->sums, layout->capacity, layout->count + batch->count + 1);
    for (size_t i = 0; i < batch->count; i++) {
        const BbInterval *interval = &batch->intervals[i];
        layout->sums[layout->count++] = (uint64_t)interval->total;
        reader->any_instructions |= interval->total > 0;
        if (reader->consumer->interval)
            reader->consumer->interval(reader->consumer->context, interval);
    }
    if (batch->fault)
        fail(place_in(reader->name, batch->intervals[batch->count].line), "%s", batch->fault);
    progress_advance(batch->count);
    batch->count = batch->text.size = 0;
    batch->next_spare = reader->spares;
    reader->spares = batch;
}

static Batch *take_batch(Reader *reader)
{
    Batch *batch = reader->spares;
    if (!batch)
        return xcalloc(1, sizeof *batch);
    reader->spares = batch->next_spare;
    return batch;
}

static void submit_batch(OrderedPool *pool, Batch *batch)
{
    memset(buffer_reserve(&batch->text, BB_LINE_PADDING), 0, BB_LINE_PADDING);
    ordered_pool_submit(pool, batch);
}

static void free_batches(Reader *reader)
{
    while (reader->spares) {
        Batch *batch = take_batch(reader);
        buffer_free(&batch->text);
        free(batch->terms);
        free(batch->projected);
        free(batch);
    }
}

/* A line that is no interval may still tell who wrote the profile, and with what length. */
static void note_remark(BbLayout *layout, const TextReader *text, const char *line)
{
    static const char *const pin_openings[] = {
        "G:",         "I:",        "P:",
        "C:",         "S:",        "M:",
        "GS:",        "GM:",       "Dynamic instruction count",
        "SliceSize:", "Block id:", "End of bb"};
    static const char *const length_labels[] = {"SliceSize:", "(Interval Size"};
    if (line[0] == ':' && line[1] >= '0' && line[1] <= '9')
        text_fail(text, "block counts without a T before them; did an editor wrap long lines?");
    for (size_t i = 0; i < COUNT_OF(pin_openings); i++)
        layout->from_pin |= strncmp(line, pin_openings[i], strlen(pin_openings[i])) == 0;
    for (size_t i = 0; i < COUNT_OF(length_labels); i++) {
        const char *label = strstr(line, length_labels[i]);
        uint64_t length = label ? strtoull(label + strlen(length_labels[i]), NULL, 10) : 0;
        if (length == 0 || length > POPULATION_MAX_INSTRUCTIONS)
            continue;
        if (layout->stated_length && layout->stated_length != length)
            text_fail(text, "a second, different interval length; were two profiles joined?");
        layout->stated_length = length;
    }
}

/* What follows the T, or NULL if the line is no interval: a title such as "Thread 1" is none. */
static const char *interval_text(const char *line)
{
    if (*line != 'T')
        return NULL;
    char first = line[1 + strspn(line + 1, " \t")];
    return !first || first == ':' || (first >= '0' && first <= '9') ? line + 1 : NULL;
}

static void read_lines(Reader *reader, TextReader *text, OrderedPool *pool)
{
    Batch *batch = take_batch(reader);
    size_t length, spaced = 0, unspaced = 0;
    for (char *line; (line = text_next_line(text, &length));) {
        if (*line != 'T' || (length && (uint8_t)line[length - 1] > 0x7f)) {
            line = text_trim(line);
            length = strlen(line);
        }
        const char *pairs = interval_text(line);
        if (!pairs) {
            note_remark(&reader->layout, text, line);
            continue;
        }
        spaced += pairs[0] == ' ' && pairs[1] == ':';
        unspaced += pairs[0] == ':';
        put_bytes(&batch->text, pairs, length); /* less the T, with the NUL */
        batch->intervals[batch->count++].line = text_line_number(text);
        if (batch->count == BATCH_LINES || batch->text.size >= BATCH_BYTES) {
            submit_batch(pool, batch);
            batch = take_batch(reader);
        }
    }
    submit_batch(pool, batch);
    reader->layout.from_qpoints = spaced && !unspaced;
}

void bb_read(Input *input, const BbConsumer *consumer, Population *population)
{
    Reader reader = {.name = input_name(input), .consumer = consumer};
    unsigned parsers = consumer->threads > MAX_PARSERS ? MAX_PARSERS : consumer->threads;
    TextReader *text = text_open(input);
    OrderedPool *pool =
        ordered_pool_new(parsers > 1 ? parsers : 0, parse_batch, deliver_batch, &reader);
    progress_begin("intervals", 0);
    read_lines(&reader, text, pool);
    ordered_pool_free(pool);
    progress_end();
    free_batches(&reader);

    if (text_line_number(text) == 0)
        fail(reader.name, "the profile is empty; did the stage that writes it fail?");
    if (reader.layout.count == 0)
        text_fail(text, "the file ends without an interval (a line T:id:count ...); is it a "
                        "profile, and did the program run for one whole interval?");
    if (!reader.any_instructions)
        text_fail(text, "every interval of the profile is empty");
    text_close(text);
    if (population)
        bb_layout_place(&reader.layout, reader.name, population);
    free(reader.layout.sums);
}
