/* poll and select. */
#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/files/file.h"
#include "common/guest/linux/memory/usermem.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/time/clock.h"

enum { SELECT_SETS = 3, SET_WORD_BITS = 64, SET_WORDS = MAX_DESCRIPTORS / SET_WORD_BITS };

static int prepare_wait(Call *call, uint64_t timeout_address, uint64_t mask_address,
                        uint64_t mask_size)
{
    int error = clock_set_timeout(call, timeout_address);
    return error ? error : signal_mask_for_call(call, mask_address, mask_size);
}

/* Waits unless something is ready. On return the guest's timeout holds the time left. */
static int64_t wait_unless_ready(Call *call, int64_t ready, uint64_t timeout_address)
{
    int64_t result = ready ? ready : call_wait(call, WAIT_FILES);
    if (result != CALL_WAITS && call->deadline != TIME_NEVER)
        time_write_optional(call->process, timeout_address,
                            time_until(call->deadline, call->process->scheduler.now), TIMESPEC);
    return result == -ETIMEDOUT ? 0 : result;
}

static short poll_one(const Process *process, const struct pollfd *request)
{
    File *file = descriptor_file(process, request->fd);
    if (!file)
        return request->fd < 0 ? 0 : POLLNVAL;
    unsigned events = file_poll(file);
    events |= (events & POLLIN ? POLLRDNORM : 0) | (events & POLLOUT ? POLLWRNORM : 0);
    return (short)(events & ((unsigned)request->events | POLLERR | POLLHUP));
}

static int64_t sys_ppoll(Call *call)
{
    struct pollfd requests[MAX_DESCRIPTORS];
    size_t count = (uint32_t)call->arg[1];
    if (count > MAX_DESCRIPTORS)
        return -EINVAL;
    int error = user_read(call->process, call->arg[0], requests, count * sizeof *requests);
    if (error || (error = prepare_wait(call, call->arg[2], call->arg[3], call->arg[4])))
        return error;
    int64_t ready = 0;
    for (size_t i = 0; i < count; i++) {
        requests[i].revents = poll_one(call->process, &requests[i]);
        ready += requests[i].revents != 0;
    }
    int64_t result = wait_unless_ready(call, ready, call->arg[2]);
    if (result >= 0 && user_write(call->process, call->arg[0], requests, count * sizeof *requests))
        return -EFAULT;
    return result;
}

/* Clears the descriptors that have none of `events`, and counts the rest. */
static int64_t select_in_set(const Process *process, uint64_t *set, int count, unsigned events)
{
    int64_t ready = 0;
    for (int descriptor = 0; descriptor < count; descriptor++) {
        uint64_t *word = &set[descriptor / SET_WORD_BITS];
        uint64_t bit = UINT64_C(1) << descriptor % SET_WORD_BITS;
        File *file = descriptor_file(process, descriptor);
        if (!(*word & bit))
            continue;
        if (!file)
            return -EBADF;
        if (file_poll(file) & events)
            ready++;
        else
            *word &= ~bit;
    }
    return ready;
}

static int64_t sys_pselect6(Call *call)
{
    static const unsigned events[SELECT_SETS] = {POLLIN | POLLHUP | POLLERR, POLLOUT | POLLERR,
                                                 POLLPRI};
    Process *process = call->process;
    GuestIovec mask = {0};
    if (call_int(call, 0) < 0)
        return -EINVAL;
    if (call->arg[5] && user_read(process, call->arg[5], &mask, sizeof mask))
        return -EFAULT;
    int error = prepare_wait(call, call->arg[4], mask.address, mask.length);
    if (error)
        return error;

    int count = (int)min_u64((uint64_t)call_int(call, 0), MAX_DESCRIPTORS);
    size_t size = (size_t)(count + SET_WORD_BITS - 1) / SET_WORD_BITS * sizeof(uint64_t);
    uint64_t sets[SELECT_SETS][SET_WORDS] = {0};
    int64_t ready = 0;
    for (unsigned i = 0; i < SELECT_SETS; i++) {
        if (call->arg[1 + i] && user_read(process, call->arg[1 + i], sets[i], size))
            return -EFAULT;
        int64_t found = select_in_set(process, sets[i], count, events[i]);
        if (found < 0)
            return found;
        ready += found;
    }
    int64_t result = wait_unless_ready(call, ready, call->arg[4]);
    for (unsigned i = 0; i < SELECT_SETS && result >= 0; i++)
        if (user_write_optional(process, call->arg[1 + i], sets[i], size))
            return -EFAULT;
    return result;
}

const Syscall poll_calls[] = {
    {72, 0, "pselect6", sys_pselect6},
    {73, 0, "ppoll", sys_ppoll},
    {0},
};
