#include "common/guest/linux/saved/kernel_state.h"

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/region_edges.h"
#include "common/guest/linux/saved/outside.h"
#include "common/guest/linux/signals/signals.h"
#include "common/guest/linux/time/timers.h"

#include <sys/resource.h>

extern const FileKind pipe_kind, event_set_kind, counter_kind, timer_kind, signals_kind;

/* Streams hold these places: add rows at the end. */
static const FileKind *const kinds[] = {&stream_stand_in, &seekable_stand_in, &pipe_kind,
                                        &event_set_kind,  &counter_kind,      &timer_kind,
                                        &signals_kind};

static void walk_hart(StateWalk *walk, const Isa *isa, Hart *hart)
{
    uint64_t words[ISA_MAX_WORDS] = {0};
    size_t count = walk->in ? 0 : (isa->pack(hart, words) + sizeof *words - 1) / sizeof *words;
    WALK_UP_TO(walk, count, ISA_MAX_WORDS);
    for (size_t i = 0; i < count; i++)
        WALK(walk, words[i]);
    walk_require(walk, !walk->in || !isa->unpack(hart, words));
}

static void walk_call(StateWalk *walk, Process *process, Thread *thread)
{
    Call *call = &thread->call;
    uint64_t number =
        walk_number(walk, call->syscall ? call->syscall->number : SYSCALL_NUMBERS, SYSCALL_NUMBERS);
    if (number == SYSCALL_NUMBERS)
        return;
    if (walk->in)
        *call = (Call){.process = process, .thread = thread, .syscall = process->syscalls[number]};
    walk_require(walk, call->syscall);
    for (unsigned i = 0; i < SYSCALL_ARGUMENTS; i++)
        WALK(walk, call->arg[i]);
    WALK(walk, call->pc);
    WALK(walk, call->resumed);
    WALK(walk, call->deadline);
    WALK(walk, call->transferred);
    WALK(walk, call->futex);
    WALK(walk, call->futex_bits);
    WALK(walk, call->awaited_signals);
    WALK_UP_TO(walk, thread->wait, WAIT_SIGNAL);
}

static void walk_thread(StateWalk *walk, Process *process, Thread *thread)
{
    const Scheduler *scheduler = &process->scheduler;
    walk_hart(walk, process->effects->guest.isa, &thread->hart);
    walk_call(walk, process, thread);
    uint64_t core = thread->last_core ? (uint64_t)(thread->last_core - scheduler->cores) + 1 : 0;
    WALK_UP_TO(walk, core, scheduler->core_count);
    thread->last_core = core ? &scheduler->cores[core - 1] : NULL;
    WALK(walk, thread->id);
    WALK(walk, thread->cpu_time);
    WALK(walk, thread->system_time);
    WALK(walk, thread->clear_id_address);
    WALK(walk, thread->robust_list);
    WALK(walk, thread->signal_mask);
    WALK(walk, thread->lasting_mask);
    WALK(walk, thread->mask_is_temporary);
    walk_bytes(walk, &thread->signal_stack, sizeof thread->signal_stack);
    walk_bytes(walk, thread->name, sizeof thread->name - 1);
}

/* A thread, or NULL. Each has one place at most: `placed` tells which already have theirs. */
static Thread *walk_place(StateWalk *walk, const Threads *threads, const Thread *thread,
                          bool *placed)
{
    size_t place = 0;
    while (place < threads->count && threads->items[place] != thread)
        place++;
    if (WALK_UP_TO(walk, place, threads->count) == threads->count)
        return NULL;
    walk_require(walk, !placed[place]);
    placed[place] = true;
    return threads->items[place];
}

static void walk_places(StateWalk *walk, Scheduler *scheduler)
{
    const Threads *threads = &scheduler->threads;
    bool running[MAX_THREADS] = {0}, queued[MAX_THREADS] = {0};
    for (unsigned i = 0; i < scheduler->core_count; i++) {
        Processor *core = &scheduler->cores[i];
        core->thread = walk_place(walk, threads, core->thread, running);
        WALK(walk, core->slice);
    }
    for (Thread **link = &scheduler->first_runnable;
         (*link = walk_place(walk, threads, *link, running)); link = &(*link)->next_runnable)
        scheduler->last_runnable = *link;
    for (size_t i = 0; i < threads->count; i++)
        walk_require(walk, running[i] == (threads->items[i]->wait == WAIT_NONE));

    Threads *queue = &scheduler->futex_queue;
    WALK_COUNT(walk, queue->items, queue->count, queue->capacity);
    for (size_t i = 0; i < queue->count; i++) {
        queue->items[i] = walk_place(walk, threads, queue->items[i], queued);
        walk_require(walk, queue->items[i] && queue->items[i]->call.futex);
    }
}

static void walk_scheduler(StateWalk *walk, Process *process)
{
    Scheduler *scheduler = &process->scheduler;
    Threads *threads = &scheduler->threads;
    WALK_UP_TO(walk, scheduler->core_count, MAX_CORES);
    WALK(walk, scheduler->threads_started);
    WALK_UP_TO(walk, scheduler->now, INT64_MAX);
    WALK_UP_TO(walk, scheduler->cpu_time, INT64_MAX);
    WALK(walk, scheduler->system_time);
    WALK(walk, scheduler->waits);
    WALK(walk, scheduler->preemptions);
    WALK(walk, scheduler->next_deadline);
    WALK(walk, scheduler->files_deadline);
    WALK_COUNT(walk, threads->items, threads->count, threads->capacity);
    walk_require(walk,
                 scheduler->core_count > 0 && threads->count > 0 && threads->count <= MAX_THREADS);
    for (size_t i = 0; i < threads->count; i++) {
        if (walk->in)
            threads->items[i] = xcalloc(1, sizeof(Thread));
        walk_thread(walk, process, threads->items[i]);
    }
    walk_places(walk, scheduler);
}

static void walk_signals(StateWalk *walk, Signals *signals, Timers *timers)
{
    walk_bytes(walk, signals->actions, sizeof signals->actions);
    WALK(walk, signals->trampoline);
    WALK_COUNT(walk, signals->pending, signals->pending_count, signals->pending_capacity);
    for (size_t i = 0; i < signals->pending_count; i++) {
        PendingSignal *pending = &signals->pending[i];
        WALK(walk, pending->thread);
        walk_bytes(walk, &pending->info, sizeof pending->info);
        walk_require(walk, pending->info.signal > 0 && pending->info.signal <= GUEST_SIGNALS);
    }
    WALK_COUNT(walk, timers->items, timers->count, timers->capacity);
    for (size_t i = 0; i < timers->count; i++) {
        Timer *timer = &timers->items[i];
        countdown_walk(walk, &timer->countdown);
        WALK(walk, timer->id);
        WALK_UP_TO(walk, timer->signal, GUEST_SIGNALS);
        WALK(walk, timer->thread);
        WALK(walk, timer->value);
        WALK(walk, timer->overruns);
    }
}

static void walk_mappings(StateWalk *walk, Process *process)
{
    Mappings *mappings = &process->mappings;
    WALK_UP_TO(walk, mappings->stack_start, SPACE_BYTES);
    WALK_UP_TO(walk, mappings->stack_end, SPACE_BYTES);
    WALK_UP_TO(walk, mappings->heap_start, SPACE_BYTES);
    WALK_UP_TO(walk, mappings->heap_end, SPACE_BYTES);
    WALK(walk, mappings->peak_bytes);
    uint64_t count = walk_number(walk, mappings->count, UINT64_MAX);
    for (uint64_t i = 0, previous_end = 0; i < count; i++) {
        Mapping mapping = walk->in ? (Mapping){0} : mappings->items[i];
        WALK(walk, mapping.start);
        WALK(walk, mapping.end);
        WALK_UP_TO(walk, mapping.protection, SPACE_READ | SPACE_WRITE | SPACE_EXECUTE);
        WALK(walk, mapping.shared);
        if (!walk->in)
            continue;
        walk_require(walk, previous_end <= mapping.start && mapping.start < mapping.end &&
                               effects_map(process->effects, mapping.start,
                                           mapping.end - mapping.start, mapping.protection));
        mappings_enlist(mappings, mapping);
        previous_end = mapping.end;
    }
}

static void list_file(StateWalk *walk, File *file)
{
    for (size_t i = 0; i < walk->file_count; i++)
        if (walk->files[i] == file)
            return;
    GROW(walk->files, walk->file_capacity, walk->file_count + 1);
    walk->files[walk->file_count++] = file;
}

static File *walk_open_file(StateWalk *walk, Process *process, File *file)
{
    size_t kind = file && file->kind->seekable;
    while (file && file->kind->walk && kinds[kind] != file->kind) {
        kind++;
        INVARIANT(kind < COUNT_OF(kinds));
    }
    WALK_UP_TO(walk, kind, COUNT_OF(kinds) - 1);
    return file_walk(walk, process, file, kinds[kind]);
}

/* Every file is made before any is filled in, since they point to each other. */
static void walk_files(StateWalk *walk, Process *process)
{
    Files *files = &process->files;
    for (int i = 0; i < files->descriptor_end; i++)
        if (files->descriptors[i].file)
            list_file(walk, files->descriptors[i].file);
    WALK_COUNT(walk, walk->files, walk->file_count, walk->file_capacity);
    for (size_t i = 0; i < walk->file_count; i++)
        walk->files[i] = walk_open_file(walk, process, walk->files[i]);
    for (size_t i = 0; i < walk->file_count; i++)
        if (walk->files[i]->kind->walk)
            walk->files[i]->kind->walk(walk, walk->files[i]);
    WALK_UP_TO(walk, files->descriptor_end, MAX_DESCRIPTORS);
    for (int i = 0; i < files->descriptor_end; i++) {
        Descriptor *descriptor = &files->descriptors[i];
        descriptor->file = walk_file(walk, descriptor->file);
        WALK(walk, descriptor->close_on_exec);
        if (walk->in && descriptor->file)
            file_hold(descriptor->file);
    }
    for (size_t i = 0; walk->in && i < walk->file_count; i++)
        walk_require(walk, --walk->files[i]->references > 0);
    WALK(walk, files->last_inode);
    WALK(walk, files->creation_mask);
}

static void walk_process(StateWalk walk, Process *process)
{
    walk_scheduler(&walk, process);
    walk_signals(&walk, &process->signals, &process->timers);
    walk_mappings(&walk, process);
    walk_files(&walk, process);
    region_edges_walk(&walk, &process->edges);
    WALK_UP_TO(&walk, process->edges.latest, PROCESS_ROI_END);
    for (unsigned i = 0; i < RESOURCE_LIMITS; i++) {
        WALK_UP_TO(&walk, process->limits[i].hard,
                   i == RLIMIT_NOFILE ? MAX_DESCRIPTORS : UINT64_MAX);
        WALK_UP_TO(&walk, process->limits[i].soft, process->limits[i].hard);
    }
    WALK(&walk, process->random.state);
    WALK(&walk, process->niceness);
    free(walk.files);
}

void kernel_state_save(Process *process, Buffer *out)
{
    walk_process((StateWalk){.out = out}, process);
}

Process *kernel_state_load(Cursor *in, const Launch *launch, Effects *effects)
{
    Process *process = process_create_empty(launch, effects);
    process->quiet = true;
    walk_process((StateWalk){.in = in}, process);
    return process;
}
