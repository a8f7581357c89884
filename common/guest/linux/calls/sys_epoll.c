/* epoll: a set of watches, all of which are looked at on every wait. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/time/clock.h"

#include <sys/epoll.h>

enum { NANOSECONDS_PER_MILLISECOND = 1000000 };

typedef struct {
    uint32_t events, padding;
    uint64_t data;
} GuestEvent;

typedef struct {
    File *file; /* holds no reference: see set_forget() */
    int descriptor;
    GuestEvent interest;
    uint64_t reported_changes; /* the file's count when it was last reported */
    bool spent;                /* EPOLLONESHOT has fired */
} Watched;

typedef struct {
    Watched *watches;
    size_t count, capacity;
    size_t next;  /* where the next wait starts looking, so that no watch starves */
    bool polling; /* breaks cycles of sets that watch each other */
} EventSet;

static unsigned events_due(const Watched *watch)
{
    unsigned events = file_poll(watch->file) & (watch->interest.events | EPOLLERR | EPOLLHUP);
    bool old_news =
        (watch->interest.events & EPOLLET) && watch->reported_changes == watch->file->changes;
    return watch->spent || old_news ? 0 : events;
}

static unsigned set_poll(File *file)
{
    EventSet *set = file->state;
    bool ready = false;
    if (set->polling)
        return 0;
    set->polling = true;
    for (size_t i = 0; i < set->count && !ready; i++)
        ready = events_due(&set->watches[i]);
    set->polling = false;
    return ready ? POLLIN : 0;
}

static void set_release(File *file)
{
    free(((EventSet *)file->state)->watches);
}

static void set_forget(File *file, const File *gone)
{
    EventSet *set = file->state;
    for (size_t i = set->count; i-- > 0;)
        if (set->watches[i].file == gone)
            set->watches[i] = set->watches[--set->count];
}

static void set_walk(StateWalk *walk, File *file)
{
    EventSet *set = file_walked_state(walk, file, sizeof *set);
    WALK(walk, set->next);
    WALK_COUNT(walk, set->watches, set->count, set->capacity);
    for (size_t i = 0; i < set->count; i++) {
        Watched *watch = &set->watches[i];
        watch->file = walk_file(walk, watch->file);
        walk_require(walk, watch->file);
        WALK(walk, watch->descriptor);
        walk_bytes(walk, &watch->interest, sizeof watch->interest);
        WALK(walk, watch->reported_changes);
        WALK(walk, watch->spent);
    }
}

const FileKind event_set_kind = {
    .poll = set_poll, .release = set_release, .forget = set_forget, .walk = set_walk};

static int64_t sys_epoll_create1(Call *call)
{
    File *file = file_new(call->process, &event_set_kind, S_IRUSR | S_IWUSR, O_RDWR,
                          "anon_inode:[eventpoll]", sizeof(EventSet));
    return descriptor_add(call->process, file, 0, (unsigned)call->arg[0]);
}

static Watched *find_watch(const EventSet *set, const File *file, int descriptor)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->watches[i].file == file && set->watches[i].descriptor == descriptor)
            return &set->watches[i];
    return NULL;
}

static int64_t sys_epoll_ctl(Call *call)
{
    int operation = call_int(call, 1), descriptor = call_int(call, 2);
    File *holder = descriptor_file(call->process, call_int(call, 0));
    File *file = descriptor_file(call->process, descriptor);
    if (!holder || !file)
        return -EBADF;
    if (file->kind->seekable)
        return -EPERM;
    if (holder->kind != &event_set_kind || holder == file || operation < EPOLL_CTL_ADD ||
        operation > EPOLL_CTL_MOD)
        return -EINVAL;
    EventSet *set = holder->state;
    Watched *watch = find_watch(set, file, descriptor);
    if (watch ? operation == EPOLL_CTL_ADD : operation != EPOLL_CTL_ADD)
        return watch ? -EEXIST : -ENOENT;
    if (operation == EPOLL_CTL_DEL) {
        *watch = set->watches[--set->count];
        return 0;
    }
    GuestEvent interest;
    if (user_read(call->process, call->arg[3], &interest, sizeof interest))
        return -EFAULT;
    if (!watch) {
        GROW(set->watches, set->capacity, set->count + 1);
        watch = &set->watches[set->count++];
    }
    *watch = (Watched){file, descriptor, interest, .reported_changes = file->changes - 1};
    file_changed(holder);
    return 0;
}

static int64_t report_events(const Call *call, EventSet *set)
{
    int reported = 0;
    size_t first = set->next;
    for (size_t i = 0; i < set->count && reported < call_int(call, 2); i++) {
        Watched *watch = &set->watches[(first + i) % set->count];
        GuestEvent event = {.events = events_due(watch), .data = watch->interest.data};
        if (!event.events)
            continue;
        if (user_write(call->process, call->arg[1] + reported++ * sizeof event, &event,
                       sizeof event))
            return -EFAULT;
        watch->reported_changes = watch->file->changes;
        watch->spent = watch->interest.events & EPOLLONESHOT;
        if (reported == call_int(call, 2))
            set->next = (first + i + 1) % set->count;
    }
    return reported;
}

static int64_t wait_for_events(Call *call)
{
    const File *holder = descriptor_file(call->process, call_int(call, 0));
    if (!holder)
        return -EBADF;
    if (holder->kind != &event_set_kind || call_int(call, 2) <= 0)
        return -EINVAL;
    int64_t result = signal_mask_for_call(call, call->arg[4], call->arg[5]);
    if (!result)
        result = report_events(call, holder->state);
    if (!result)
        result = call_wait(call, WAIT_FILES);
    return result == -ETIMEDOUT ? 0 : result;
}

static int64_t sys_epoll_pwait(Call *call)
{
    if (!call->resumed && call_int(call, 3) >= 0)
        call->deadline = time_add(call->process->scheduler.now,
                                  (uint64_t)call_int(call, 3) * NANOSECONDS_PER_MILLISECOND);
    return wait_for_events(call);
}

static int64_t sys_epoll_pwait2(Call *call)
{
    int error = clock_set_timeout(call, call->arg[3]);
    return error ? error : wait_for_events(call);
}

const Syscall epoll_calls[] = {
    {20, 0, "epoll_create1", sys_epoll_create1},
    {21, 0, "epoll_ctl", sys_epoll_ctl},
    {22, 0, "epoll_pwait", sys_epoll_pwait},
    {441, 0, "epoll_pwait2", sys_epoll_pwait2},
    {0},
};
