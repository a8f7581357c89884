/* A mix of whole programs. Each runs for real once, into a recording that all simulations replay.
 */
#include "common/base/alloc.h"
#include "common/base/output.h"
#include "formats/drivers/drivers.h"
#include "tools/detail-run/cores_mix.h"

#include <string.h>
#include <unistd.h>

enum { PROFILE_INTERVAL = 1000000000 };

/* A recording, in a scratch file that any number of readers can share. */
typedef struct {
    char *label;
    FILE *file;
    size_t *chunk_sizes;
    size_t chunk_count, chunk_capacity;
    uint64_t instructions;
} Tape;

typedef struct {
    const Tape *tape;
    size_t chunk;
    off_t offset;
    Buffer bytes;
} TapeReader;

static void write_chunk(void *context, const void *bytes, size_t size)
{
    Tape *tape = context;
    if (fwrite(bytes, 1, size, tape->file) != size || fflush(tape->file) != 0)
        fail_errno(tape->label, "cannot keep the recording in $TMPDIR");
    GROW(tape->chunk_sizes, tape->chunk_capacity, tape->chunk_count + 1);
    tape->chunk_sizes[tape->chunk_count++] = size;
}

static void count_interval(void *context, const IntervalProfile *interval)
{
    ((Tape *)context)->instructions += interval->instructions;
}

static bool read_chunk(void *context, Cursor *chunk)
{
    TapeReader *reader = context;
    const Tape *tape = reader->tape;
    if (reader->chunk == tape->chunk_count)
        return false;
    size_t size = tape->chunk_sizes[reader->chunk++];
    uint8_t *bytes = buffer_reserve(&reader->bytes, size);
    if (pread(fileno(tape->file), bytes, size, reader->offset) != (ssize_t)size)
        fail_errno(tape->label, "cannot read the recording back from $TMPDIR");
    reader->offset += (off_t)size;
    *chunk = cursor_over(bytes, size, tape->label);
    return true;
}

static ChunkReader open_tape(const void *tape)
{
    return (ChunkReader){xmemdup(&(TapeReader){.tape = tape}, 1, sizeof(TapeReader)), read_chunk};
}

static void close_tape(ChunkReader chunks)
{
    TapeReader *reader = chunks.context;
    buffer_free(&reader->bytes);
    free(reader);
}

static void record(Mix *mix, const Launch *launch, Tape *tape)
{
    static const Storage storage = {.open = open_tape, .close = close_tape};
    const Driver *driver = driver_for(launch);
    *tape = (Tape){launch_label(launch), .file = scratch_file()};
    ProfileRequest request = {.interval_length = PROFILE_INTERVAL,
                              .recording = {tape, write_chunk},
                              .context = tape,
                              .interval = count_interval};
    ProfileOutcome outcome = driver->profile(launch, &request);
    names_free(&outcome.inputs);
    if (tape->instructions == 0)
        fail(tape->label, "no instruction was left to simulate; check --skip and --roi");
    MixJob job = {tape->label,    &storage,       tape,
                  driver->replay, launch->engine, .measured = tape->instructions};
    *mix_add_whole(mix, tape->label, outcome.threads) = job;
}

/* Ends each command in `words` with NULL, and returns how many there are. */
static size_t split_commands(char **words, size_t word_count)
{
    size_t commands = 0;
    for (size_t i = 0; i <= word_count; i++) {
        if (words[i] && strcmp(words[i], MIX_SEPARATOR) != 0)
            continue;
        if (i == 0 || !words[i - 1])
            fail_usage("a program must stand on each side of '" MIX_SEPARATOR "'");
        words[i] = NULL;
        commands++;
    }
    return commands;
}

static size_t count_words(char *const *words)
{
    size_t count = 0;
    while (words[count])
        count++;
    return count;
}

MixCost *cores_run_programs(const Job *job, Names *labels)
{
    const Launch *launch = &job->launch;
    char **words = NULL;
    size_t count = 1;
    if (launch->argv) {
        words = xmemdup(launch->argv, count_words(launch->argv) + 1, sizeof *words);
        count = split_commands(words, count_words(words));
    }
    if (count > 1 && launch->stdout_path)
        fail_usage("--stdout cannot take the output of several programs; leave it out");
    Mix mix = mix_begin(job, labels, count);
    Tape tapes[MEMORY_MAX_CORES];
    Launch one = *launch;
    one.argv = words;
    for (size_t i = 0; i < count; i++) {
        record(&mix, &one, &tapes[i]);
        if (one.argv)
            one.argv += count_words(one.argv) + 1;
    }
    MixCost *costs = mix_finish(&mix);
    for (size_t i = 0; i < count; i++) {
        fclose(tapes[i].file);
        free(tapes[i].chunk_sizes);
        free(tapes[i].label);
    }
    free(words);
    return costs;
}
