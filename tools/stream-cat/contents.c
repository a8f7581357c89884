#include "tools/stream-cat/contents.h"

#include "common/base/alloc.h"
#include "common/base/caveats.h"
#include "common/base/number.h"
#include "formats/kinds/checkpoints.h"
#include "formats/kinds/clusterings.h"
#include "formats/kinds/profile.h"
#include "formats/kinds/recency_codec.h"
#include "formats/kinds/results.h"

static void read_profile(StreamReader *reader, Contents *contents)
{
    const Names *names = &contents->study.features;
    MachineResults *table = results_add_machine(&contents->features, "features");
    for (size_t i = 0; i < names->count; i++)
        names_add(&table->columns, names->items[i]);
    ProfileReader *profile = profile_reader_new(reader, &contents->study, NULL);
    for (const IntervalProfile *interval; (interval = profile_next(profile));) {
        if (interval->block_count)
            contents->highest_block =
                max_u64(contents->highest_block, interval->blocks[interval->block_count - 1].block);
        if (names->count == 0)
            continue;
        double *row = results_add_row(table, table->row_count);
        for (size_t i = 0; i < names->count; i++)
            row[i] = interval->features[i];
        results_shelve(table);
    }
    profile_reader_free(profile);
}

static void read_checkpoints(StreamReader *reader, Contents *contents)
{
    size_t capacity = 0;
    for (Checkpoint *checkpoint; (checkpoint = checkpoint_read(reader, &contents->study));) {
        GROW(contents->checkpoints, capacity, contents->checkpoint_count + 1);
        contents->checkpoints[contents->checkpoint_count++] = (CheckpointNote){
            checkpoint->interval, checkpoint->region.warmup, checkpoint_stored_bytes(checkpoint)};
        checkpoint_free(checkpoint);
    }
}

static void read_body(StreamReader *reader, Contents *contents)
{
    Study *study = &contents->study;
    if (contents->kind == STREAM_RECORDING) {
        for (const Frame *frame; (frame = stream_next(reader));)
            if (frame->type != FRAME_RECORDING)
                stream_misplaced(reader);
        return;
    }
    if (contents->kind == STREAM_RESULTS) {
        results_read(reader, study, &contents->results);
        return;
    }
    study_read_run(reader, study);
    if (contents->kind == STREAM_PROFILE)
        read_profile(reader, contents);
    else if (contents->kind == STREAM_CLUSTERINGS)
        clusterings_read(reader, study, NULL, &contents->clusterings);
    else if (contents->kind == STREAM_CHECKPOINTS)
        read_checkpoints(reader, contents);
    else if (study_next_forwarding(reader, study, NULL))
        stream_misplaced(reader);
}

static void open_frame(StreamReader *reader, const Frame *frame)
{
    Cursor payload = stream_payload(reader);
    if (frame->type == FRAME_RECORDING_LINK)
        recording_check_link(payload, stream_name(reader));
    if (frame->type == FRAME_RECENCY) {
        Recency recency = get_recency(&payload);
        recency_free(&recency);
    }
    if (frame->type == FRAME_OLDER_LINES)
        free(get_older_lines(&payload).entries);
}

Contents contents_read(Input *input, bool thorough)
{
    StreamReader *reader = stream_open(input);
    if (thorough)
        stream_watch(reader, open_frame);
    Contents contents = {.name = xstrdup(stream_name(reader)), .kind = stream_kind(reader)};
    read_body(reader, &contents);
    stream_close(reader);
    contents.caveats = caveats_list();
    caveats_clear();
    return contents;
}

void contents_free(Contents *contents)
{
    free(contents->name);
    study_free(&contents->study);
    names_free(&contents->caveats);
    results_free(&contents->features);
    clusterings_free(&contents->clusterings);
    free(contents->checkpoints);
    results_free(&contents->results);
}
