#include "common/guest/linux/process.h"

#include "common/base/paths.h"
#include "common/guest/linux/calls/syscall.h"
#include "common/guest/linux/dispatch.h"
#include "common/guest/linux/loader/loader.h"
#include "common/guest/linux/loader/standard_streams.h"
#include "common/guest/linux/memory/mapped_files.h"
#include "common/guest/linux/memory/mappings.h"
#include "common/guest/linux/memory/region_edges.h"
#include "common/guest/linux/signals/fault.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/threads/scheduler.h"

#include <stdio.h>
#include <sys/resource.h>

static void set_limits(GuestLimit *limits, uint64_t stack_bytes)
{
    for (unsigned i = 0; i < RESOURCE_LIMITS; i++)
        limits[i] = (GuestLimit){RLIM_INFINITY, RLIM_INFINITY};
    limits[RLIMIT_STACK].soft = stack_bytes ? stack_bytes : 8 << 20;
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

Process *process_create_empty(const Launch *launch, Effects *effects)
{
    Process *process = xcalloc(1, sizeof *process);
    process->launch = launch;
    process->name = launch->argv[0];
    process->effects = effects;
    process->abi = effects->guest.isa->abi;
    process->space = effects->guest.space;
    syscall_index(process);
    region_edges_start(process);
    return process;
}

Process *process_create_on_cores(const Launch *launch, Effects *effects, unsigned cores)
{
    Process *process = process_create_empty(launch, effects);
    process->random = rng_seeded(0, 0);
    process->files.creation_mask = S_IWGRP | S_IWOTH;
    process->scheduler =
        (Scheduler){.core_count = cores, .next_deadline = TIME_NEVER, .files_deadline = TIME_NEVER};
    set_limits(process->limits, launch->stack_bytes);
    set_environment(&process->environment, &launch->environment);

    Thread *thread = scheduler_add_thread(&process->scheduler);
    snprintf(thread->name, sizeof thread->name, "%s", path_base(process->name));
    loader_load(process, &thread->hart);
    if (launch->vector_bits)
        process->abi->set_vector_bits(&thread->hart, (unsigned)launch->vector_bits);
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
    map_free(&files->times);
    buffer_free(&files->transfer);
}

void process_destroy(Process *process)
{
    mappings_sync(process, 0, SPACE_BYTES);
    mappings_free(process);
    free_files(process);
    scheduler_free(&process->scheduler);
    free(process->signals.pending);
    free(process->signals.handled_fault_text);
    free(process->timers.items);
    names_free(&process->environment);
    buffer_free(&process->auxiliary_vector);
    map_free(&process->warnings);
    map_free(&process->edges.by_pc);
    free(process);
}

void process_handle_stop(Process *process, Processor *core, Stop stop)
{
    scheduler_charge(&process->scheduler, core, stop.instructions);
    if (stop.reason == STOP_SYSCALL)
        syscall_begin(process, core->thread);
    else if (stop.reason == STOP_TRIPWIRE)
        region_edges_pass(process);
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
    scheduler->system_time += nanoseconds;
    thread->system_time += nanoseconds;
}

Stop process_execute(Process *process, Stop (*run)(void *context, uint64_t budget), void *context,
                     uint64_t budget)
{
    INVARIANT(budget > 0);
    Stop stop = run(context, budget);
    uint64_t before = stop.instructions;
    bool admitted = false;
    while (stop.reason == STOP_STORE_FAULT && mapped_files_admit_store(process, stop.detail)) {
        stop = run(context, 1);
        stop.instructions += before;
        admitted = true;
    }
    if (admitted)
        mapped_files_publish_store(process);
    INVARIANT(stop.instructions <= budget);
    return stop;
}

static Stop run_effects(void *effects, uint64_t budget)
{
    return effects_run(effects, budget);
}

ProcessProgress process_run(Process *process, uint64_t limit)
{
    Scheduler *scheduler = &process->scheduler;
    Processor *core = &scheduler->cores[0];
    const Isa *isa = process->effects->guest.isa;
    Hart *hart = &process->effects->guest.hart;
    uint64_t done = 0;
    process->marker = PROCESS_RUNNING;
    for (Thread *thread; (thread = dispatch_thread(process, core));) {
        hart_copy(isa, hart, &thread->hart);
        hart->counter = scheduler->now;
        if (done == limit || process->marker != PROCESS_RUNNING)
            return (ProcessProgress){done, process->marker};
        uint64_t budget = min_u64(limit - done, dispatch_budget(process, core));
        Stop stop = process_execute(process, run_effects, process->effects, budget);
        hart_copy(isa, &thread->hart, hart);
        done += stop.instructions;
        if (stop.surplus || (stop.reason == STOP_BUDGET && stop.instructions < budget))
            limit = done;
        scheduler->now += stop.instructions;
        if (stop.reason == STOP_SYSCALL)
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
