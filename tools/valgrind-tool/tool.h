/* The Valgrind tool that records and replays a host program for common/traced/native. It runs
 * inside Valgrind, one thread at a time and without a C library, and reports by
 * common/traced/native/protocol.h. This header has what every mode uses; log.h has the rest. */
#ifndef PHASEKIT_VALGRIND_TOOL_H
#define PHASEKIT_VALGRIND_TOOL_H

#include "common/traced/native/protocol.h"
#include "tools/valgrind-tool/core.h"

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define UNREACHED ((Long)1 << 62)

/* A position counts the instructions in the region of interest, from the process's very first. */
typedef struct {
    Long mode, detail; /* a ToolMode and a ToolDetail */
    Long channel;      /* the socket's descriptor */
    Long skip, end;    /* what lies between is counted; soon after the end the program is stopped */
    Long interval;     /* no message of counts spans two */
    Long steps_until;  /* steps are sent from `skip` to here */
    Long markers;      /* whether those of phasekit_roi.h are obeyed */
    Long in_region;    /* at the start */
    Long continues, executed, reached; /* from the program that this one replaced */
    const HChar *process;              /* the name of those that may be measured; NULL for all */
    const HChar *functions[2];         /* whose entry ends the region, and begins it; or NULL */
} Settings;

extern Settings settings;

/* channel.c: messages wait in a buffer. The process ends if nobody reads them any more. */
void channel_open(void);
void channel_send(MessageType type, const void *payload, SizeT bytes);
void channel_notice(Notice notice, const HChar *text);
void channel_flush(void);
ULong channel_sender(void);
/* Waits for a packet. Returns its size, or 0 if the host has no more. */
SizeT channel_receive(UChar received[PACKET_BYTES]);
/* For a forked child: drops the parent's messages, or also every later one. */
void channel_restart(void);
void channel_abandon(void);
/* A copy of the descriptor that outlives exec, or -1. */
Int channel_duplicate(void);

/* counter.c: the state that instrumented code updates in line. */
typedef struct Block Block;
struct Block {
    Long runs;        /* since counts were last sent */
    Addr pc, last_pc; /* of its first instruction and its last */
    Long instructions;
    ULong step_head; /* a StepHead that has not exited */
    Block *next_run; /* in order of first run since then */
};

extern Long budget;      /* instructions left before counter_attend() is due */
extern Long stop_budget; /* what the budget will be at the place given to counter_stop_at() */

/* Again in a forked child. A process that is not a candidate only keeps its totals. */
void counter_start(Long executed, Long reached, Bool is_candidate);
/* Instrumented code counts a block as it enters it. It then calls this if the block had not run,
 * the budget is overdrawn or its code is not among the recent touches, and only then
 * writes its detail. */
void counter_attend(Block *block);
/* Counts a REP instruction that has finished, and writes its detail. */
void counter_add_string(Block *block, ULong rsi, ULong rdi, Long repeats);

/* The rest are for use between blocks. */
Long counter_executed(void);
Long counter_reached(void);
void counter_set_region(Bool inside);
void counter_stop_at(Long executed);
/* Sends all that is held, and then the totals. */
void counter_report(Fate fate, Int status);

/* detail.c: the buffer in which instrumented code writes steps, or the addresses that it touches.
 */
extern ULong *detail_cursor;
extern ULong *detail_high_water; /* the detail of a stride fits at or below it */

/* With detail, a budget has at most so many instructions, so that no block need check for room. */
enum { DETAIL_STRIDE = 400 };

enum { TOUCH_MARK_SHIFT = 62 }; /* a touch is written as its address, with its mark up here */

/* A line of code has -1 here unless it has lately been written as a touch, and then 0. */
enum { FETCH_FLAGS = 1 << 16 };
extern Long detail_fetch_flags[FETCH_FLAGS];

static inline Long *detail_fetch_flag(ULong line)
{
    return &detail_fetch_flags[line % FETCH_FLAGS];
}

void detail_start(void);
void detail_add_fetches(const Block *block);
/* Both empty the buffer, whose blocks end at `position`; the first may keep some touches back. */
void detail_make_room(Long position, Bool is_wanted);
void detail_send(Long position, Bool is_wanted);
void detail_add_string(const Block *block, ULong rsi, ULong rdi, Long repeats);

/* plan.c: a block is a run of instructions that can leave only after the last. */
typedef struct {
    BlockMessage message;
    Int end;                      /* the statement after its last */
    Int exit;                     /* the statement of its conditional exit, or -1 */
    Int slot_statements[NO_SLOT]; /* where each address is computed, in rising order */
    Int address_slots;
} Plan;

typedef struct {
    IRExpr *address; /* NULL if the statement accesses no memory */
    Bool reads, writes;
} Access;

/* `first` is the mark of an instruction. */
void plan_block(const IRSB *code, Int first, Plan *plan);
Access access_of(const IRStmt *statement);
/* The opcode of the REP instruction at `code`, or 0 if it is another. Sets its element's size. */
UChar repeated_string_at(const UChar *code, UInt length, UInt *element_bytes);

/* instrument.c. The repeats so far of a REP instruction lie in the thread's own shadow registers,
 * since another thread may run between two of them. */
enum { REPEATS_OFFSET = sizeof(VexGuestAMD64State) };

IRSB *instrument(VgCallbackClosure *closure, IRSB *code, const VexGuestLayout *layout,
                 const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                 IRType host_word);
/* By default most registers are stale at a memory access. A handler that repairs a fault and
 * returns, as a garbage collector's does, would then compute wrongly or never end. Exact registers
 * cost time, so only programs that have a handler pay. */
void instrument_keep_registers_exact(Bool exact);
Bool instrument_keeps_registers_exact(void);

/* The rest watch a program that runs for real. Each *_call() is told of every system call. */
typedef struct {
    ThreadId thread;
    UInt number;
    const UWord *arguments;
    SysRes result; /* afterwards */
} Call;

/* processes.c: start, fork, exec and exit. */
void processes_start(const HChar *first_argument);
void processes_before_call(const Call *call);
void processes_after_call(const Call *call);
/* After each stint of translated code. */
void processes_check(const VexGuestAMD64State *state, HWord why);
void processes_finish(void);

/* files.c: the files that a process uses. */
void files_report(const HChar *path, FileUse use);
void files_after_call(const Call *call);
/* Valid until the next call. Empty if it has none. */
const HChar *path_of_descriptor(Int descriptor);

/* region.c: the region of interest. */
void region_before_call(const Call *call);
/* Looks for the region's functions in a file that has been mapped, or forgets those of a range. */
void region_search(Addr start, SizeT bytes);
void region_forget(Addr start, SizeT bytes);
/* Whether the region begins (1) or ends (0) at `pc`; -1 if neither. */
Int region_edge_at(Addr pc);
void region_arrive_at(Addr pc);

/* segments.c: the program's address space, as Valgrind knows it. */
enum { PROGRAM_SEGMENTS = SkAnonC | SkFileC | SkShmC };

/* `visit` gets a copy, and so may change the address space. */
void segments_visit(UInt kinds, void (*visit)(const NSegment *segment, void *context),
                    void *context);
/* NULL if the address is not the program's. */
const NSegment *program_segment_at(Addr address);
UInt segment_protection(const NSegment *segment);
/* Whether a range lies outside those that Valgrind may need in any replay, by any build. */
Bool is_replayable_range(Addr start, SizeT bytes);
void segments_reserve_tool_range(void);

#endif
