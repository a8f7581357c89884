#include "tools/bbv-profile/fitter.h"

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/output.h"

typedef struct {
    uint64_t instructions;
    BlockCount *blocks;
    size_t block_count;
    double *events; /* each feature times the instructions, so that they add */
} Held;

struct Fitter {
    ProfileWriter *writer;
    Study *study;
    uint64_t instructions;
    Held *held; /* all but the last are as long as fits the instructions so far */
    size_t count, capacity;
    FILE *chunks; /* NULL once the length is settled */
    size_t *chunk_sizes, chunk_count, chunk_capacity;
};

Fitter *fitter_new(ProfileWriter *writer, Study *study)
{
    Fitter *fitter = xmalloc(sizeof *fitter);
    *fitter = (Fitter){.writer = writer, .study = study, .chunks = scratch_file()};
    return fitter;
}

static void held_free(Held *held)
{
    free(held->blocks);
    free(held->events);
}

/* Takes `next` over. */
static void merge(Held *held, Held *next, size_t features)
{
    const BlockCount *a = held->blocks, *a_end = a + held->block_count;
    const BlockCount *b = next->blocks, *b_end = b + next->block_count;
    BlockCount *merged = xreallocarray(NULL, held->block_count + next->block_count, sizeof *merged);
    size_t count = 0;
    for (; a < a_end || b < b_end; count++) {
        merged[count] = b == b_end || (a < a_end && a->block <= b->block) ? *a++ : *b++;
        if (b < b_end && b->block == merged[count].block)
            merged[count].instructions += b++->instructions;
    }
    free(held->blocks);
    held->blocks = xreallocarray(merged, count, sizeof *merged);
    held->block_count = count;
    held->instructions += next->instructions;
    for (size_t f = 0; f < features; f++)
        held->events[f] += next->events[f];
    held_free(next);
}

static void merge_to(Fitter *fitter, uint64_t length)
{
    size_t last = 0;
    for (size_t i = 1; i < fitter->count; i++) {
        if (fitter->held[last].instructions < length)
            merge(&fitter->held[last], &fitter->held[i], fitter->study->features.count);
        else
            fitter->held[++last] = fitter->held[i];
        INVARIANT(fitter->held[last].instructions <= length);
    }
    fitter->count = last + 1;
}

static void write_chunks(Fitter *fitter)
{
    if (fflush(fitter->chunks) || fseek(fitter->chunks, 0, SEEK_SET))
        fail_errno("a scratch file in TMPDIR", "cannot write");
    ChunkWriter recording = profile_recording(fitter->writer);
    for (size_t i = 0; i < fitter->chunk_count; i++) {
        size_t size = fitter->chunk_sizes[i];
        void *bytes = xmalloc(size);
        if (fread(bytes, 1, size, fitter->chunks) != size)
            fail_errno("a scratch file in TMPDIR", "cannot read");
        recording.write(recording.context, bytes, size);
        free(bytes);
    }
    fclose(fitter->chunks);
    fitter->chunks = NULL;
}

static void settle(Fitter *fitter)
{
    fitter->study->population.interval_length = fitted_length(fitter->instructions);
    profile_begin(fitter->writer);
    write_chunks(fitter);
    for (size_t i = 0; i < fitter->count; i++) {
        Held *held = &fitter->held[i];
        float features[STUDY_MAX_FEATURES];
        for (size_t f = 0; f < fitter->study->features.count; f++)
            features[f] = (float)(held->events[f] / (double)held->instructions);
        profile_write_interval(fitter->writer, &(IntervalProfile){held->instructions, held->blocks,
                                                                  held->block_count, features});
        held_free(held);
    }
}

static void take_interval(void *context, const IntervalProfile *interval)
{
    Fitter *fitter = context;
    if (!fitter->chunks) {
        profile_write_interval(fitter->writer, interval);
        return;
    }
    size_t features = fitter->study->features.count;
    Held held = {interval->instructions,
                 xmemdup(interval->blocks, interval->block_count, sizeof(BlockCount)),
                 interval->block_count, xcalloc(features, sizeof(double))};
    for (size_t f = 0; f < features; f++)
        held.events[f] = interval->features[f] * (double)held.instructions;
    GROW(fitter->held, fitter->capacity, fitter->count + 1);
    fitter->held[fitter->count++] = held;
    uint64_t before = fitted_length(fitter->instructions);
    uint64_t length = fitted_length(fitter->instructions += held.instructions);
    if (length > before)
        merge_to(fitter, length);
    if (length == LONGEST_FITTED_LENGTH)
        settle(fitter);
}

static void take_chunk(void *context, const void *bytes, size_t size)
{
    Fitter *fitter = context;
    if (!fitter->chunks) {
        ChunkWriter recording = profile_recording(fitter->writer);
        recording.write(recording.context, bytes, size);
        return;
    }
    if (size && fwrite(bytes, size, 1, fitter->chunks) != 1)
        fail_errno("a scratch file in TMPDIR", "cannot write");
    GROW(fitter->chunk_sizes, fitter->chunk_capacity, fitter->chunk_count + 1);
    fitter->chunk_sizes[fitter->chunk_count++] = size;
}

ProfileRequest fitter_request(Fitter *fitter)
{
    return (ProfileRequest){.fits_length = true,
                            .recording = {fitter, take_chunk},
                            .context = fitter,
                            .interval = take_interval};
}

void fitter_finish(Fitter *fitter)
{
    if (fitter->chunks)
        settle(fitter);
    free(fitter->held);
    free(fitter->chunk_sizes);
    free(fitter);
}
