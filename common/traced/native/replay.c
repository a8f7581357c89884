#include "common/traced/native/replay.h"

#include <fcntl.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "common/traced/native/steps.h"

typedef struct {
    HostRecordingHead head;
    ChunkReader log;
    void (*release)(void *context);
    Cursor chunk;
    bool log_has_ended;
    Relay *relay;
    HostProcess *process; /* NULL once it has ended */
    bool is_checked;      /* nothing has come since the replay last agreed with the log */
    bool is_complete;
    char *failure;
} HostReplay;

void host_recording_write(ChunkWriter recording, HostRecordingHead head, ChunkReader log)
{
    Buffer out = {0};
    put_u8(&out, HOST_RECORDING_VERSION);
    put_varint(&out, head.skip);
    put_varint(&out, head.limit);
    put_varint(&out, head.instructions);
    recording.write(recording.context, out.data, out.size);
    buffer_free(&out);
    for (Cursor chunk; log.read(log.context, &chunk);)
        recording.write(recording.context, chunk.at, cursor_left(&chunk));
}

HostRecordingHead host_recording_read_head(Cursor in)
{
    if (get_u8(&in) != HOST_RECORDING_VERSION)
        fail(in.origin, "holds a newer kind of x86-64 recording; use a newer phasekit");
    HostRecordingHead head;
    head.skip = get_bounded(&in, HOST_MAX_POSITION, "the skip");
    head.limit = get_bounded(&in, HOST_MAX_POSITION, "the limit");
    head.instructions = get_bounded(&in, HOST_MAX_POSITION, "the number of instructions");
    return head;
}

static HostReplay *start(HostRecordingHead head, ChunkReader log, ToolDetail detail)
{
    HostReplay *replay = xmalloc(sizeof *replay);
    *replay = (HostReplay){.head = head, .log = log, .relay = relay_new_silent()};
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing < 0)
        fail_errno("/dev/null", "cannot open");
    replay->process = host_process_start((HostStart){.mode = MODE_REPLAY,
                                                     .detail = detail,
                                                     .skip = head.skip,
                                                     .limit = head.limit,
                                                     .interval_length = HOST_MAX_POSITION,
                                                     .input = nothing,
                                                     .relay = replay->relay});
    return replay;
}

static void feed(HostReplay *replay)
{
    while (!replay->log_has_ended && !cursor_left(&replay->chunk))
        replay->log_has_ended = !replay->log.read(replay->log.context, &replay->chunk);
    size_t size = replay->log_has_ended ? 0 : min_u64(cursor_left(&replay->chunk), PACKET_BYTES);
    host_process_write(replay->process, size ? get_bytes(&replay->chunk, size) : NULL, size);
}

static void take_totals(HostReplay *replay, const TotalsMessage *totals)
{
    const HostRecordingHead *head = &replay->head;
    uint64_t counted = totals->reached - head->skip;
    replay->is_complete =
        totals->fate == FATE_EXIT &&
        (head->limit ? min_u64(counted, head->limit) : counted) == head->instructions;
    replay->is_checked = totals->fate == FATE_RUNNING || replay->is_complete;
}

static void end(HostReplay *replay)
{
    int status = host_process_wait(replay->process);
    replay->process = NULL;
    if (replay->failure || replay->is_complete)
        return;
    char *how = describe_status(status);
    replay->failure =
        status ? xasprintf("Valgrind %s, saying \"%s\"", how, relay_last_words(replay->relay))
               : xstrdup("its log ends in the wrong place");
    free(how);
}

static bool read_message(HostReplay *replay, Message *message)
{
    if (replay->process && !host_process_read(replay->process, message))
        end(replay);
    if (!replay->process)
        return false;
    const NoticeMessage *notice = message->payload;
    if (message->type == MESSAGE_HUNGRY)
        feed(replay);
    else if (message->type == MESSAGE_STEPS)
        replay->is_checked = false;
    else if (message->type == MESSAGE_TOTALS && message->bytes == sizeof(TotalsMessage))
        take_totals(replay, message->payload);
    else if (message->type == MESSAGE_NOTICE && message->bytes > 1 && !replay->failure)
        replay->failure = xstrndup(notice->text, message->bytes - 1);
    return true;
}

static bool next(void *context, Message *message)
{
    HostReplay *replay = context;
    bool has_more = read_message(replay, message);
    if (replay->failure)
        fail(NULL,
             "cannot replay the x86-64 program: %s; replay it on the kind of processor and with "
             "the Valgrind that recorded it, or profile it again here",
             replay->failure);
    return has_more;
}

static void free_replay(HostReplay *replay)
{
    if (replay->process) {
        host_process_kill(replay->process);
        host_process_wait(replay->process);
    }
    relay_close(replay->relay);
    if (replay->release)
        replay->release(replay->log.context);
    free(replay->failure);
    free(replay);
}

static void close_checked(void *context)
{
    HostReplay *replay = context;
    for (Message message; !replay->is_checked && next(replay, &message);)
        continue;
    free_replay(replay);
}

Walker *host_replay_walker(HostRecordingHead head, ChunkReader log, void (*release)(void *context))
{
    HostReplay *replay = start(head, log, DETAIL_STEPS);
    replay->release = release;
    return host_walker((MessageSource){replay, next, close_checked}, head.skip, head.limit);
}

bool host_replay_succeeds(HostRecordingHead head, ChunkReader log)
{
    HostReplay *replay = start(head, log, DETAIL_NONE);
    for (Message message; read_message(replay, &message);)
        continue;
    bool succeeds = !replay->failure;
    free_replay(replay);
    return succeeds;
}
