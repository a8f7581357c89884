/* Record and replay. A process runs in stints of translated code, which is deterministic. Whatever
 * happens between two stints (a system call, a signal, another thread's turn) is logged only by its
 * effect on registers and memory, so a replay needs no kernel and has one thread.
 * phasekit-trace(5) gives the layout of the log. */
#ifndef PHASEKIT_VALGRIND_LOG_H
#define PHASEKIT_VALGRIND_LOG_H

#include "tools/valgrind-tool/tool.h"

/* Recordings hold these numbers. The first three say how far to run before reading on. */
typedef enum {
    LOG_RUN,
    LOG_RUN_TO_FAULT,
    LOG_RUN_TO_VALUE,
    LOG_IMAGE,
    LOG_THREAD,
    LOG_REGISTERS,
    LOG_MAP,
    LOG_UNMAP,
    LOG_PROTECT,
    LOG_COPY,
    LOG_WRITE,
    LOG_ZERO,
    LOG_REGION,
    LOG_EXACT,
} LogEntry;

enum { MAPS_FILE = 8 }; /* with a protection: Valgrind does not check such code for changes */
enum { MAX_THREADS = 2048 };
/* So often, at the least, a replay is checked, and the host hears that a process is alive. */
enum { REPORT_INSTRUCTIONS = 1 << 24 };

/* Valgrind's own, from RAX to the x87 status; then GS, and the repeats of a REP instruction. */
#define GUEST_OFFSET(name) __builtin_offsetof(VexGuestAMD64State, guest_##name)
#define REGISTER_INDEX(name) ((GUEST_OFFSET(name) - GUEST_OFFSET(RAX)) / sizeof(ULong))
enum { ADJACENT_REGISTERS = 106, REGISTER_COUNT = ADJACENT_REGISTERS + 2 };
_Static_assert(REGISTER_INDEX(FC3210) == ADJACENT_REGISTERS - 1, "recordings hold this layout");

typedef struct {
    ULong words[REGISTER_COUNT];
} Registers;

static inline void registers_get(Registers *registers, const VexGuestAMD64State *state)
{
    copy_bytes(registers->words, &state->guest_RAX, ADJACENT_REGISTERS * sizeof(ULong));
    registers->words[ADJACENT_REGISTERS] = state->guest_GS_CONST;
    registers->words[ADJACENT_REGISTERS + 1] = ((const ULong *)state)[REPEATS_OFFSET / 8];
}

static inline void registers_set(VexGuestAMD64State *state, const Registers *registers)
{
    copy_bytes(&state->guest_RAX, registers->words, ADJACENT_REGISTERS * sizeof(ULong));
    state->guest_GS_CONST = registers->words[ADJACENT_REGISTERS];
    ((ULong *)state)[REPEATS_OFFSET / 8] = registers->words[ADJACENT_REGISTERS + 1];
}

/* Of RIP and the integer registers: a replay that has strayed is caught by it. */
static inline UInt registers_check(const Registers *registers)
{
    ULong hash = registers->words[REGISTER_INDEX(RIP)];
    for (UInt i = 0; i <= REGISTER_INDEX(R15); i++)
        hash = (hash ^ hash >> 29 ^ registers->words[i]) * 0x9e3779b97f4a7c15;
    return hash >> 36;
}

/* record.c: writes the log. In a process that is not recorded these do nothing. */
extern Bool is_recording;

/* Again in a forked child, whose log stands alone. */
void record_start(void);
void record_before_stint(const VexGuestAMD64State *state);
void record_after_stint(const VexGuestAMD64State *state);
/* An entry that takes effect where the program now is, with `count` numbers. */
void record_entry(LogEntry entry, UInt count, const ULong numbers[]);
#define RECORD(entry, ...)                                                                         \
    record_entry(entry, sizeof((ULong[]){__VA_ARGS__}) / sizeof(ULong), (ULong[]){__VA_ARGS__})
/* What the range now holds, as a change that takes effect here. */
void record_memory(Addr start, SizeT bytes);
/* What a page holds that the program has not touched yet, and so may be given early. */
void record_untouched_page(Addr page);
/* For instrumented code: a result that comes from outside. Returns it. */
ULong record_value(ULong value);
/* Sends the log up to here. */
void record_flush(void);

/* pages.c: memory whose contents the log lacks is hidden, by taking all access away behind
 * Valgrind's back. The first touch logs a page, so a recording holds only what was used. */
void pages_watch(void);
void pages_hide(Addr start, SizeT bytes);
/* Before the kernel is given the range. */
void pages_reveal(Addr start, SizeT bytes);
/* After the range has been unmapped or replaced, or has had its protection changed. */
void pages_forget(Addr start, SizeT bytes);
void pages_hide_again(Addr start, SizeT bytes);
/* False beyond the end of a mapped file. The page must not be hidden. */
Bool page_is_readable(Addr address);

/* mappings.c: logs the changes of the address space. */
void mappings_watch(void);
/* Logs it all, for a new log. */
void mappings_start(void);
void mappings_before_call(const Call *call);
void mappings_after_call(const Call *call);

/* writes.c: logs what the kernel and Valgrind write to the program's memory. */
void writes_watch(void);
void writes_before_call(const Call *call);
void writes_after_call(const Call *call);
void writes_before_stint(void);
void writes_thread_created(ThreadId parent, ThreadId child);

/* replay.c: takes the place of each stint. A log that is wrong ends the process, with a notice. */
extern ULong stop_rcx; /* tells apart the repeats of a REP instruction, which count as one */
#define STOP_JUMP Ijk_Sys_int210 /* no Linux program makes it */

void replay_stint(HWord why[2], VexGuestAMD64State *state, Addr code);
/* For instrumented code: returns what record_value() was given here. */
ULong replay_value(ULong ignored);
_Noreturn void replay_fail(const HChar *how);

/* replay_memory.c: the entries that change memory. Each checks its range. */
void memory_clear(void);
void memory_map(Addr start, SizeT bytes, UInt flags);
void memory_unmap(Addr start, SizeT bytes);
void memory_protect(Addr start, SizeT bytes, UInt protection);
void memory_copy(Addr to, Addr from, SizeT bytes);
void memory_write(Addr start, const void *source, SizeT bytes);
void memory_zero(Addr start, SizeT bytes);

/* sandbox.c: a recording is code, and shares memory with this tool. From here on the process can
 * only compute, and use the descriptors that it has. False if the kernel cannot arrange that. */
Bool sandbox_enter(void);

#endif
