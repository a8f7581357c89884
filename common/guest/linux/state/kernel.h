/* The state of a process and its threads, shared by the kernel's folders alone. Each of those uses
 * only the ones before it: state, threads, files, memory, signals, time, paths, loader, calls.
 *
 * Unless it says otherwise, a kernel function that returns a signed integer reports failure as
 * Linux does, by a negated error number. */
#ifndef PHASEKIT_LINUX_KERNEL_H
#define PHASEKIT_LINUX_KERNEL_H

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/map.h"
#include "common/base/number.h"
#include "common/base/rng.h"
#include "common/guest/engine/engine.h"
#include "common/guest/linux/state/isa_abi.h"
#include "common/guest/record/effects.h"
#include "common/source/driver.h"
#include "common/source/inputs.h"

#include <inttypes.h>
#include <string.h>

#define TIME_NEVER UINT64_MAX

enum { SYSCALL_NUMBERS = 512, MAX_CORES = 64, MAX_THREADS = 4096, MAX_DESCRIPTORS = 4096 };
enum { RESOURCE_LIMITS = 16 };

typedef struct Processor Processor;
typedef struct File File;
typedef struct Mapping Mapping;
typedef struct PendingSignal PendingSignal;
typedef struct Process Process;
typedef struct Thread Thread;
typedef struct Timer Timer;

typedef enum {
    PROCESS_RUNNING, /* the limit was reached, or what is observed ended the run short of it */
    PROCESS_ROI_BEGIN,
    PROCESS_ROI_END,
    PROCESS_EXITED,
} ProcessEvent;

typedef enum { WAIT_NONE, WAIT_FUTEX, WAIT_FILES, WAIT_SIGNAL } Wait;

/* A system call in progress. One that has to wait is run again each time its thread wakes. */
typedef struct {
    Process *process;
    Thread *thread;
    const Syscall *syscall; /* NULL when the thread is in none */
    uint64_t arg[SYSCALL_ARGUMENTS];
    uint64_t pc;
    bool resumed;         /* this is not its first run */
    uint64_t deadline;    /* when its wait times out */
    uint64_t transferred; /* bytes that a write has passed on so far */
    uint64_t futex;       /* the address that it is queued on; 0 once woken */
    uint32_t futex_bits;
    uint64_t awaited_signals;
} Call;

struct Thread {
    Hart hart;
    Call call;
    Wait wait;
    Thread *next_runnable;
    const Processor *last_core;
    int id;
    bool exited;
    uint64_t cpu_time, system_time; /* the second is part of the first, here and below */
    uint64_t clear_id_address, robust_list;
    uint64_t signal_mask;
    uint64_t lasting_mask; /* comes back after a call such as ppoll(), if mask_is_temporary */
    bool mask_is_temporary;
    GuestStack signal_stack;
    char name[NAME_BYTES];
};

typedef struct {
    Thread **items;
    size_t count, capacity;
} Threads;

struct Processor {
    Thread *thread;
    uint64_t slice; /* instructions left before a waiting thread gets the core */
};

typedef struct {
    Threads threads, futex_queue;
    Thread *first_runnable, *last_runnable;
    Processor cores[MAX_CORES];
    unsigned core_count, threads_started;
    uint64_t now, cpu_time; /* nanoseconds since the start */
    uint64_t system_time, waits, preemptions;
    uint64_t skipped;        /* the part of `now` that no simulated core spent */
    uint64_t next_deadline;  /* no wait times out before this */
    uint64_t files_deadline; /* when some file becomes ready by the passing of time */
} Scheduler;

typedef struct {
    Mapping *items; /* by rising address */
    size_t count, capacity;
    Map per_file;                            /* how many of them show each inode */
    uint64_t unguarded[2 * ISA_MAX_RECORDS]; /* one store's pages: see mapped_files_admit_store() */
    size_t unguarded_count;
    uint64_t stack_start, stack_end, peak_bytes;
    uint64_t heap_start, heap_end;
} Mappings;

typedef struct {
    File *file; /* NULL if the number is free */
    bool close_on_exec;
} Descriptor;

typedef struct {
    Descriptor descriptors[MAX_DESCRIPTORS];
    int descriptor_end;                     /* none from here up has ever been open */
    char *directory, *sysroot, *executable; /* canonical host paths; sysroot may be NULL */
    unsigned creation_mask;
    Map inodes; /* from the host's identity of a file to the guest's number for it */
    Map times;  /* from that number and a FileTime to the time, if it has changed */
    uint64_t last_inode;
    Inputs inputs;
    Buffer transfer; /* bytes on their way between a file and the guest */
} Files;

typedef struct {
    GuestSigaction actions[GUEST_SIGNALS + 1];
    PendingSignal *pending; /* oldest first */
    size_t pending_count, pending_capacity;
    uint64_t trampoline; /* guest code that calls rt_sigreturn */
    int handled_fault;   /* the signal of the last fault given to a handler, and its description */
    char *handled_fault_text;
} Signals;

typedef struct {
    Timer *items;
    size_t count, capacity;
} Timers;

/* The functions of --roi-from and --roi-to. Each value is PROCESS_ROI_BEGIN or PROCESS_ROI_END. */
typedef struct {
    Map by_pc;       /* 0 once it has been unmapped */
    uint64_t latest; /* that was passed, or stands for the start */
    bool found_from, found_to;
} RegionEdges;

struct Process {
    const Launch *launch;
    const char *name; /* for messages */
    Effects *effects;
    const LinuxAbi *abi;
    const AddressSpace *space;
    const Syscall *syscalls[SYSCALL_NUMBERS];
    const Thread *caller; /* of the system call being run */
    Scheduler scheduler;
    Mappings mappings;
    Files files;
    Signals signals;
    Timers timers;
    RegionEdges edges;
    GuestLimit limits[RESOURCE_LIMITS];
    Names environment;
    Buffer auxiliary_vector;
    Rng random;
    Map warnings;        /* hashes of the subjects already spoken of */
    ProcessEvent marker; /* not yet reported; PROCESS_RUNNING for none */
    bool quiet;          /* it repeats a run whose messages have been given */
    int niceness;
    bool exited;
    int exit_status;
};

/* The result of a host call that sets errno. */
static inline int64_t host_result(int64_t result)
{
    return result < 0 ? -errno : result;
}

/* True only the first time that each `subject` comes up, so that a message is given once. */
bool process_first_time(Process *process, const char *subject);
void process_random_bytes(Process *process, void *bytes, size_t size);

#endif
