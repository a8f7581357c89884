/* Files that report events: eventfd, timerfd and signalfd. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/time/timers.h"

#include <sys/eventfd.h>
#include <sys/signalfd.h>

#define COUNTER_LIMIT (UINT64_MAX - 1)

static int64_t add_event_file(Process *process, const FileKind *kind, const char *name,
                              const void *state, size_t size, uint64_t flags)
{
    File *file =
        file_new(process, kind, S_IRUSR | S_IWUSR, O_RDWR | (flags & O_NONBLOCK), name, size);
    memcpy(file->state, state, size);
    return descriptor_add(process, file, 0, (unsigned)flags);
}

typedef struct {
    uint64_t value;
    bool semaphore;
} Counter;

static int64_t counter_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    Counter *counter = file->state;
    uint64_t taken = counter->semaphore ? 1 : counter->value;
    if (size < sizeof taken)
        return -EINVAL;
    if (counter->value == 0)
        return -EAGAIN;
    counter->value -= taken;
    memcpy(bytes, &taken, sizeof taken);
    file_changed(file);
    return sizeof taken;
}

static int64_t counter_write(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    Counter *counter = file->state;
    uint64_t added;
    if (size < sizeof added)
        return -EINVAL;
    memcpy(&added, bytes, sizeof added);
    if (added > COUNTER_LIMIT - counter->value)
        return added > COUNTER_LIMIT ? -EINVAL : -EAGAIN;
    counter->value += added;
    file_changed(file);
    return sizeof added;
}

static unsigned counter_poll(File *file)
{
    const Counter *counter = file->state;
    return (counter->value ? POLLIN : 0) | (counter->value < COUNTER_LIMIT ? POLLOUT : 0);
}

static void counter_walk(StateWalk *walk, File *file)
{
    Counter *counter = file_walked_state(walk, file, sizeof *counter);
    WALK_UP_TO(walk, counter->value, COUNTER_LIMIT);
    WALK(walk, counter->semaphore);
}

const FileKind counter_kind = {
    .read = counter_read, .write = counter_write, .poll = counter_poll, .walk = counter_walk};

static int64_t sys_eventfd2(Call *call)
{
    Counter counter = {(uint32_t)call->arg[0], call->arg[1] & EFD_SEMAPHORE};
    return add_event_file(call->process, &counter_kind, "anon_inode:[eventfd]", &counter,
                          sizeof counter, call->arg[1]);
}

/* Whoever finds the timer unexpired may go on to wait for it, so that arranges a wake-up. */
static unsigned timer_poll(File *file)
{
    Scheduler *scheduler = &file->process->scheduler;
    const Countdown *countdown = file->state;
    if (countdown->expiry <= scheduler->now)
        return POLLIN;
    scheduler->files_deadline = min_u64(scheduler->files_deadline, countdown->expiry);
    scheduler->next_deadline = min_u64(scheduler->next_deadline, countdown->expiry);
    return 0;
}

static int64_t timer_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    if (size < sizeof(uint64_t))
        return -EINVAL;
    if (!timer_poll(file))
        return -EAGAIN;
    uint64_t expirations = countdown_collect(file->process, file->state);
    memcpy(bytes, &expirations, sizeof expirations);
    file_changed(file);
    return sizeof expirations;
}

static void timer_walk(StateWalk *walk, File *file)
{
    countdown_walk(walk, file_walked_state(walk, file, sizeof(Countdown)));
}

const FileKind timer_kind = {.read = timer_read, .poll = timer_poll, .walk = timer_walk};

static int64_t sys_timerfd_create(Call *call)
{
    Countdown countdown = {.clock = call_int(call, 0), .expiry = TIME_NEVER};
    if (!clock_exists(countdown.clock) || clock_counts_cpu(countdown.clock))
        return -EINVAL;
    return add_event_file(call->process, &timer_kind, "anon_inode:[timerfd]", &countdown,
                          sizeof countdown, call->arg[1]);
}

static int find_file(const Call *call, const FileKind *kind, File **file)
{
    *file = descriptor_file(call->process, call_int(call, 0));
    return !*file ? -EBADF : (*file)->kind == kind ? 0 : -EINVAL;
}

static int64_t sys_timerfd_settime(Call *call)
{
    File *file;
    int error = find_file(call, &timer_kind, &file);
    if (error)
        return error;
    file_changed(file);
    return countdown_set(call->process, file->state, call->arg[2], call->arg[3], TIMESPEC,
                         call->arg[1] & TIMER_ABSTIME);
}

static int64_t sys_timerfd_gettime(Call *call)
{
    File *file;
    int error = find_file(call, &timer_kind, &file);
    return error ? error : countdown_get(call->process, file->state, call->arg[1], TIMESPEC);
}

/* The signals are those pending for the thread that asks. */
static unsigned signals_poll(File *file)
{
    const uint64_t *set = file->state;
    return signal_pending(file->process, file->process->caller) & *set ? POLLIN : 0;
}

static int64_t signals_read(File *file, void *bytes, size_t size, uint64_t offset)
{
    (void)offset;
    const uint64_t *set = file->state;
    GuestSiginfo info;
    if (size < sizeof(struct signalfd_siginfo))
        return -EINVAL;
    if (!signal_take(file->process, file->process->caller, *set, &info))
        return -EAGAIN;
    struct signalfd_siginfo record = {.ssi_signo = (uint32_t)info.signal,
                                      .ssi_code = info.code,
                                      .ssi_pid = (uint32_t)info.pid,
                                      .ssi_uid = (uint32_t)info.user,
                                      .ssi_int = (int32_t)info.value,
                                      .ssi_ptr = info.value};
    memcpy(bytes, &record, sizeof record);
    file_changed(file);
    return sizeof record;
}

static void signals_walk(StateWalk *walk, File *file)
{
    uint64_t *set = file_walked_state(walk, file, sizeof *set);
    WALK(walk, *set);
}

const FileKind signals_kind = {.read = signals_read, .poll = signals_poll, .walk = signals_walk};

static int64_t sys_signalfd4(Call *call)
{
    uint64_t set;
    if (user_read(call->process, call->arg[1], &set, sizeof set))
        return -EFAULT;
    set = signal_blockable(set);
    if (call_int(call, 0) == -1)
        return add_event_file(call->process, &signals_kind, "anon_inode:[signalfd]", &set,
                              sizeof set, call->arg[3]);
    File *file;
    int error = find_file(call, &signals_kind, &file);
    if (error)
        return error;
    memcpy(file->state, &set, sizeof set);
    file_changed(file);
    return call_int(call, 0);
}

const Syscall event_calls[] = {
    {19, 0, "eventfd2", sys_eventfd2},
    {74, 0, "signalfd4", sys_signalfd4},
    {85, 0, "timerfd_create", sys_timerfd_create},
    {86, 0, "timerfd_settime", sys_timerfd_settime},
    {87, 0, "timerfd_gettime", sys_timerfd_gettime},
    {0},
};
