/* The state of one region's translation, and the steps that all of its parts share.
 *
 * The code for an instruction changes no guest state until nothing can go wrong. So at a failed
 * check or a fault it can simply stop, and the interpreter executes that instruction afresh. */
#ifndef PHASEKIT_JIT_TRANSLATOR_H
#define PHASEKIT_JIT_TRANSLATOR_H

#include "common/guest/engine/jit/facts.h"
#include "common/guest/engine/jit/runtime.h"

/* A jump to a node that has no code yet. */
typedef struct {
    uint8_t *displacement;
    const uint8_t *const *label;
} ForwardJump;

struct Translator {
    const Isa *isa;
    const Lowering *lowering;
    const Runtime *runtime;
    CodeCache *cache;
    Code *hot, *cold;
    const JitRegion *region;
    Assignment assignment;
    /* Cold routines of this region, which know its assignment. */
    const uint8_t *restore_standard, *stop, *call_helper;
    const uint8_t *from_parent[REGION_MAX_NODES], *from_join[REGION_MAX_NODES];
    ForwardJump forward[REGION_MAX_NODES * EDGE_COUNT];
    unsigned forward_count;
    /* By node, the jump to its less likely route, if that is to follow the last node. */
    uint8_t *side_jumps[REGION_MAX_NODES];

    /* The instruction in hand. */
    int node;
    unsigned index, record; /* in its piece: its own place, and that of its first record */
    uint64_t pc;
    Facts facts;
    /* By index, the accesses whose lines are sure to be logged anyway. Both are zeroed for each
     * node, and then set by the lowering, which may keep what it likes in the notes. */
    uint64_t implied_touches, notes[4];
    /* RAX holds this guest register, as long as the hot code still ends here. */
    unsigned reg_in_rax;
    const uint8_t *reg_in_rax_until;
    const uint8_t *stop_here; /* made by translator_stop_here() */
};

static inline const Node *translator_node(const Translator *t)
{
    return &t->region->nodes[t->node];
}

static inline const void *translator_insn(const Translator *t)
{
    return piece_insn(translator_node(t)->piece, t->isa, t->index);
}

static inline InsnShape translator_shape(const Translator *t)
{
    return translator_node(t)->piece->shapes[t->index];
}

/* Where a guest register is. That of the zero register may be read, and must not be written. */
static inline Operand x_location(const Translator *t, unsigned reg)
{
    return registers_locate(&t->assignment, BANK_GENERAL, reg);
}

static inline Operand vector_location(const Translator *t, unsigned reg)
{
    return registers_locate(&t->assignment, BANK_VECTOR, reg);
}

/* The same, or the immediate 0 for the zero register. */
Operand x_value(const Translator *t, unsigned reg);
/* A host register that holds `value`: its own if it has one, or else `scratch`, loaded. */
int translator_in_register(Translator *t, Operand value, int scratch);
/* Copies a value to a host register. */
int translator_load(Translator *t, int host, Operand value);
/* Notes that RAX holds a guest register, if `host` is RAX, to save the next step from loading it.
 * No jump may arrive at this point of the code. */
void translator_note_copy(Translator *t, unsigned reg, int host);
/* The host register in which to compute a guest register's new value: its own, or else RAX. */
int translator_result_register(const Translator *t, unsigned reg);
/* Writes a general register, unless it is the zero register. RCX may be lost. */
void translator_set_x(Translator *t, unsigned reg, Operand value);
/* Leaves `reg` plus `offset` in RAX. */
void translator_sum_in_rax(Translator *t, unsigned reg, int32_t offset);
/* Compares a guest register with any constant. RCX may be lost. */
void translator_compare(Translator *t, unsigned reg, uint64_t constant);

/* Cold code that stops before an instruction, or before the one in hand. They write cold code, so
 * call them before starting any of your own. */
const uint8_t *translator_stop_before(Translator *t, int node, unsigned index);
const uint8_t *translator_stop_here(Translator *t);
/* Jumps to one of from_parent or from_join. */
void translator_jump_to(Translator *t, Code *code, Condition condition,
                        const uint8_t *const *label);

/* Emits a call of `helper` with the instruction in hand. It keeps no scratch register. */
void translator_call(const Translator *t, Code *code, Helper *helper);
/* Emits code that executes it in C, or else stops. It logs touches if its records vary.
 * Before writing this as cold code, call translator_stop_here(). */
void translator_execute(Translator *t, Code *code);
/* Moves on to the next instruction. */
void translator_advance(Translator *t);

/* The next instruction, if its code may be merged with that of the one in hand; or else NULL. It is
 * for the lowering to see that neither needs a check or can stop. */
const void *translator_next(const Translator *t);
/* Says that the code just written does the next instruction too. */
void translator_fuse(Translator *t);
/* Takes an indirect jump's target in RAX, which must then be left alone. Its lowest bit is lost. */
void translator_aim(Translator *t);

/* Ends the node in hand: its last instruction, if that transfers control, and its routes. */
void lower_control(Translator *t);
/* After the last node, emits the routes that were put off. */
void lower_side_routes(Translator *t);

/* These emit what the region's mode observes: before the instruction in hand, whose pc is in `t`;
 * when the branch that ends a node is taken; and when an indirect jump's target is in RAX. */
void observe_instruction(Translator *t);
/* This one needs the instruction's checks to have passed. */
void observe_overwrite(Translator *t);
void observe_taken_branch(const Translator *t, Code *code, const Node *node);
void observe_indirect_target(Translator *t);

/* Lowers an instruction whose records vary, and observes all but its fetch. */
void translate_varying(Translator *t);
/* For the code of such an instruction, unless it goes to translator_execute(). Before anything else
 * it reserves budget for its surplus accesses. Once it cannot fail, it touches each line in the
 * order of its records, which loses RAX and RCX, and charges the true surplus. The first and last
 * of these emit nothing unless touches are observed. */
void observe_reserve(Translator *t, unsigned surplus);
void observe_touch(Translator *t, Operand address);
void observe_charge(Translator *t, Operand surplus);

#endif
