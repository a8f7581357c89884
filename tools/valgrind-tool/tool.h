/* The Valgrind tool that watches a host program for common/traced/native. It runs inside Valgrind,
 * one thread at a time and without a C library, and reports by common/traced/native/protocol.h. */
#ifndef PHASEKIT_VALGRIND_TOOL_H
#define PHASEKIT_VALGRIND_TOOL_H

#include <pub_tool_basics.h>
#include <pub_tool_libcassert.h>
#include <pub_tool_libcbase.h>
#include <pub_tool_tooliface.h>

#include "common/traced/native/protocol.h"

/* Positions count instructions from the program's very first. */
typedef struct {
    Long channel;     /* the pipe's descriptor */
    Long executed;    /* by the programs that this one replaced */
    Long skip, end;   /* what lies between is counted; at the end the program is stopped */
    Long interval;    /* no message of counts spans two */
    Long steps_until; /* steps are sent from `skip` to here; 0 for none */
    Long input_inode; /* of the pipe whose reads are reported; 0 for none */
} Settings;

extern Settings settings;

/* channel.c: messages wait in a buffer. The process ends if nobody reads them any more. */
void channel_open(void);
void channel_send(MessageType type, const void *payload, SizeT bytes);
void channel_flush(void);
/* Drops this and every later message: for a forked child. */
void channel_abandon(void);
/* A copy of the descriptor that outlives exec, or -1. */
Int channel_duplicate(void);

/* counter.c: the state that instrumented code updates in line. */
typedef struct Block Block;
struct Block {
    Long runs; /* since counts were last sent */
    Addr pc;
    Long instructions;
    ULong step_head; /* a StepHead that has not exited */
    Block *next_run; /* in order of first run since then */
};

extern Long budget;                  /* instructions left before the next boundary */
extern ULong *step_cursor;           /* where the next step goes */
extern ULong *const step_high_water; /* any one step fits at or below it */

void counter_start(void);
/* Instrumented code counts a block as it enters it. It then calls this if the block had not run,
 * the budget is overdrawn or the cursor is above the high water, and only then writes the step. */
void counter_attend(Block *block);
/* Counts a REP instruction that has finished, and writes its step. */
void counter_add_string(Block *block, ULong rsi, ULong rdi, Long repeats);
/* Sends all that is held. Returns how many instructions have run. */
Long counter_flush(void);
void counter_finish(void);

/* plan.c: a block is a run of instructions that can leave only after the last. */
typedef struct {
    BlockMessage message;
    Int end;                      /* the statement after its last */
    Int exit;                     /* the statement of its conditional exit, or -1 */
    Int slot_statements[NO_SLOT]; /* where each address is computed, in rising order */
    Int address_slots;
} Plan;

/* `first` is the mark of an instruction. */
void plan_block(const IRSB *code, Int first, Plan *plan);
/* The address that the statement reads or writes, or NULL. */
IRExpr *accessed_address(const IRStmt *statement);

/* instrument.c */
IRSB *instrument(VgCallbackClosure *closure, IRSB *code, const VexGuestLayout *layout,
                 const VexGuestExtents *extents, const VexArchInfo *host, IRType guest_word,
                 IRType host_word);

/* events.c: threads, children, exec, handlers of faults, opened files and standard input. */
void events_watch(void);

#endif
