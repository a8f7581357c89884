#include "common/traced/native/member.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/paths.h"
#include "common/source/locality/features.h"
#include "common/traced/native/x86.h"

static void hold_interval(void *context, const IntervalProfile *interval)
{
    const Member *member = context;
    Buffer out = {0};
    put_varint(&out, interval->instructions);
    put_varint(&out, interval->block_count);
    for (size_t i = 0; i < interval->block_count; i++) {
        put_varint(&out, interval->blocks[i].block - (i ? interval->blocks[i - 1].block : 0));
        put_varint(&out, interval->blocks[i].instructions);
    }
    if (interval->features)
        put_bytes(&out, interval->features, FEATURE_COUNT * sizeof(float));
    spool_add(member->intervals, out.data, out.size);
    buffer_free(&out);
}

void member_give_intervals(Member *member, const ProfileRequest *request)
{
    ChunkReader held = spool_reader(member->intervals);
    BlockCount *blocks = NULL;
    size_t capacity = 0;
    float features[FEATURE_COUNT];
    uint64_t given = 0;
    for (Cursor in; held.read(held.context, &in);)
        while (cursor_left(&in)) {
            uint64_t instructions = get_varint(&in), count = get_varint(&in), block = 0;
            GROW(blocks, capacity, count);
            for (size_t i = 0; i < count; i++) {
                blocks[i].block = block += get_varint(&in);
                blocks[i].instructions = get_varint(&in);
            }
            if (request->memory_features)
                memcpy(features, get_bytes(&in, sizeof features), sizeof features);
            request->interval(request->context,
                              &(IntervalProfile){instructions, blocks, count,
                                                 request->memory_features ? features : NULL});
            given += instructions;
        }
    INVARIANT(given == member->counted);
    free(blocks);
}

Member *member_new(uint64_t id, bool is_candidate, const ProfileRequest *request)
{
    Member *member = xmalloc(sizeof *member);
    *member = (Member){.id = id, .is_candidate = is_candidate, .threads = 1, .request = *request};
    member->request.context = member;
    member->request.interval = hold_interval;
    if (is_candidate) {
        member->profile = trace_profile_new(&member->request);
        member->intervals = spool_new();
        member->log = spool_new();
    }
    return member;
}

static void take_counts(Member *member, const CountMessage *counts, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        trace_profile_count(member->profile, counts[i].pc, counts[i].instructions);
        member->counted += counts[i].instructions;
    }
}

static void take_notice(Member *member, const NoticeMessage *notice)
{
    member->left_region |= notice->notice == NOTICE_LEFT_REGION;
    if (notice->notice == NOTICE_UNSURE && !member->unsure) {
        member->unsure = xstrdup(notice->text);
    } else if (notice->notice == NOTICE_UNRECORDABLE && !member->unrecordable) {
        member->unrecordable = xstrdup(notice->text);
    } else if (notice->notice == NOTICE_UNDECODED) {
        free(member->undecoded);
        member->undecoded = x86_describe((const uint8_t *)notice->text);
    }
}

void member_take(Member *member, const Message *message)
{
    const FileMessage *file = message->payload;
    switch (message->type) {
    case MESSAGE_START:
        free(member->launcher);
        member->launcher = member->name;
        member->launcher_counted = member->counted;
        member->name = xstrdup(path_base(((const StartMessage *)message->payload)->program));
        member->totals.fate = FATE_RUNNING;
        break;
    case MESSAGE_COUNTS:
        take_counts(member, message->payload, message->bytes / sizeof(CountMessage));
        break;
    case MESSAGE_TOUCHES:
        trace_profile_touch(member->profile, message->payload, message->bytes / sizeof(uint64_t));
        break;
    case MESSAGE_LOG: spool_add(member->log, message->payload, message->bytes); break;
    case MESSAGE_FILE:
        if (file->use == FILE_MAPPED && member->log)
            file_stamps_add(&member->mapped, file->path, file->size, file->modified);
        break;
    case MESSAGE_THREAD: member->threads++; break;
    case MESSAGE_NOTICE: take_notice(member, message->payload); break;
    case MESSAGE_TOTALS: member->totals = *(const TotalsMessage *)message->payload; break;
    default: break;
    }
}

void member_end(Member *member)
{
    if (member->profile)
        trace_profile_finish(member->profile);
    member->profile = NULL;
}

void member_drop(Member *member)
{
    if (member->log) {
        spool_free(member->log);
        spool_free(member->intervals);
    }
    member->log = member->intervals = NULL;
    file_stamps_free(&member->mapped);
}

bool member_is_whole(const Member *member)
{
    return member->totals.fate != FATE_RUNNING;
}

void member_free(Member *member)
{
    member_drop(member);
    free(member->name);
    free(member->launcher);
    free(member->unsure);
    free(member->unrecordable);
    free(member->undecoded);
    free(member);
}
