#include "common/base/paths.h"
#include "common/guest/linux/loader.h"
#include "common/guest/linux/mappings.h"
#include "common/guest/linux/scheduler.h"
#include "common/guest/linux/signals.h"
#include "common/guest/linux/syscall.h"

#include <stdio.h>
#include <sys/resource.h>
#include <xxhash.h>

enum { MAX_WARNINGS = 32, WARNING_BYTES = 512 };

void process_warn_once(Process *process, const char *subject, const char *format, ...)
{
    uint64_t key = XXH3_64bits(subject, strlen(subject));
    if (process->warnings.count >= MAX_WARNINGS || (*map_insert(&process->warnings, key))++)
        return;
    char text[WARNING_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    warn(process->name, "%s", text);
}

void process_random_bytes(Process *process, void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        uint64_t word = rng_next(&process->random);
        memcpy((uint8_t *)bytes + done, &word, min_u64(size - done, sizeof word));
    }
}

void process_exit(Process *process, int status)
{
    mappings_sync(process, 0, SPACE_BYTES);
    process->exited = true;
    process->exit_status = status;
}

static void set_limits(GuestLimit *limits)
{
    for (unsigned i = 0; i < RESOURCE_LIMITS; i++)
        limits[i] = (GuestLimit){RLIM_INFINITY, RLIM_INFINITY};
    limits[RLIMIT_STACK].soft = 8 << 20;
    limits[RLIMIT_CORE].soft = 0;
    limits[RLIMIT_NOFILE] = (GuestLimit){1024, MAX_DESCRIPTORS};
}

/* A name without a value takes the tool's. */
static void set_environment(Names *environment, const Names *given)
{
    for (size_t i = 0; i < given->count; i++) {
        const char *item = given->items[i], *value = strchr(item, '=') ? NULL : getenv(item);
        names_take(environment, value ? xasprintf("%s=%s", item, value) : xstrdup(item));
    }
}

Process *process_create_on_cores(const Launch *launch, Effects *effects, unsigned cores)
{
    Process *process = xcalloc(1, sizeof *process);
    process->launch = launch;
    process->name = launch->argv[0];
    process->effects = effects;
    process->space = effects->guest.space;
    process->random = rng_seeded(0, 0);
    process->files.creation_mask = S_IWGRP | S_IWOTH;
    process->scheduler =
        (Scheduler){.core_count = cores, .next_deadline = NEVER, .files_deadline = NEVER};
    set_limits(process->limits);
    set_environment(&process->environment, &launch->environment);
    syscall_index(process);

    Thread *thread = scheduler_add_thread(&process->scheduler);
    snprintf(thread->name, sizeof thread->name, "%s", path_base(process->name));
    loader_load(process, &thread->hart);
    streams_open_standard(process);
    effects->guest.hart = thread->hart;
    return process;
}

Process *process_create(const Launch *launch, Effects *effects)
{
    return process_create_on_cores(launch, effects, 1);
}

static void free_files(Process *process)
{
    Files *files = &process->files;
    for (int descriptor = 0; descriptor < files->descriptor_end; descriptor++)
        descriptor_close(process, descriptor);
    free(files->directory);
    free(files->sysroot);
    free(files->executable);
    inputs_free(&files->inputs);
    map_free(&files->inodes);
    map_free(&files->modified);
    buffer_free(&files->transfer);
}

void process_destroy(Process *process)
{
    if (!process->exited)
        process_exit(process, 0);
    mappings_free(process);
    free_files(process);
    scheduler_free(&process->scheduler);
    free(process->signals.pending);
    free(process->signals.handled_fault_text);
    free(process->timers.items);
    names_free(&process->environment);
    buffer_free(&process->auxiliary_vector);
    map_free(&process->warnings);
    free(process);
}

void process_handle_stop(Process *process, Core *core, Stop stop)
{
    scheduler_charge(&process->scheduler, core, stop.instructions);
    if (stop.reason == STOP_ECALL)
        syscall_begin(process, core->thread);
    else if (stop.reason != STOP_BUDGET)
        signal_fault(process, core->thread, stop);
    scheduler_vacate_if_stopped(&process->scheduler, core);
}

/* About what a real one takes. Without it, a loop that polls the clock for a second would make,
 * and record, 60 million calls. */
static void charge_system_call(Scheduler *scheduler, Thread *thread)
{
    const uint64_t nanoseconds = 500;
    scheduler->now += nanoseconds;
    scheduler->cpu_time += nanoseconds;
    thread->cpu_time += nanoseconds;
}

ProcessProgress process_run(Process *process, uint64_t limit)
{
    Scheduler *scheduler = &process->scheduler;
    Core *core = &scheduler->cores[0];
    Hart *hart = &process->effects->guest.hart;
    uint64_t done = 0;
    process->marker = PROCESS_RUNNING;
    for (Thread *thread; (thread = scheduler_dispatch(process, core));) {
        *hart = thread->hart;
        hart->counter = scheduler->now;
        if (done == limit || process->marker != PROCESS_RUNNING)
            return (ProcessProgress){done, process->marker};
        uint64_t budget = min_u64(limit - done, scheduler_budget(process, core));
        Stop stop = effects_run(process->effects, budget);
        thread->hart = *hart;
        done += stop.instructions;
        if (stop.reason == STOP_BUDGET && stop.instructions < budget)
            limit = done;
        scheduler->now += stop.instructions;
        if (stop.reason == STOP_ECALL)
            charge_system_call(scheduler, thread);
        process_handle_stop(process, core, stop);
    }
    return (ProcessProgress){done, PROCESS_EXITED};
}

int process_exit_status(const Process *process)
{
    return process->exit_status;
}

unsigned process_thread_count(const Process *process)
{
    return process->scheduler.threads_started;
}

Names process_inputs(const Process *process)
{
    return inputs_list(&process->files.inputs);
}
