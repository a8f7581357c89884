/* The routines that all translated code shares: the ways in from C, and the ways out. */
#ifndef PHASEKIT_JIT_RUNTIME_H
#define PHASEKIT_JIT_RUNTIME_H

#include "common/guest/engine/jit/cache.h"
#include "common/guest/engine/jit/registers.h"

/* Why translated code returned. It passes the first word in RAX, and the second in RCX. */
typedef struct {
    uint64_t where; /* the link's index, the tagged pc, or a departure_place() */
    uint64_t how;   /* one of the following, or the index of the region that it stopped in */
} Departure;

enum { DEPARTED_BY_LINK = MAX_REGIONS, DEPARTED_INDIRECTLY };
enum { PLACE_NODE_SHIFT = 8, PLACE_INSTRUCTION_MASK = 0xff };

static inline uint32_t departure_place(unsigned node, unsigned instruction)
{
    return node << PLACE_NODE_SHIFT | instruction;
}

/* C that translated code calls, with the guest's registers in the context's hart, but not its pc or
 * counter, and with its MXCSR loaded. The result comes back in RAX. */
typedef uint64_t Helper(Context *context, const void *insn);

/* All expect the standard assignment of registers. */
typedef struct {
    const Isa *isa;
    Context *context;
    bool modern; /* HOST_MODERN's instructions may be used */
    Assignment standard;
    const uint8_t *enter, *leave, *leave_by_link, *leave_indirectly;
    const uint8_t *dispatch[OBSERVE_MODES]; /* goes on at the tagged pc in RAX */
    const uint8_t *call_helper; /* a call: RCX holds a Helper, and RAX its instruction */
} Runtime;

/* Writes the routines at the start of an empty cache, and sets up the context. */
void runtime_init(Runtime *runtime, CodeCache *cache, const Isa *isa, AddressSpace *space,
                  bool modern);
/* Empties the cache, and writes the routines again for another standard assignment. */
void runtime_restart(Runtime *runtime, CodeCache *cache, Assignment standard);
void runtime_free(Runtime *runtime);

/* Emits code that leaves unless the tagged pc in RAX has a region. Returns where its entry is. */
Operand runtime_emit_look_up(const Runtime *runtime, Code *code, ObserveMode mode);

/* Whether translated code can take this hart: the lowering must accept it, and its stack must
 * point into the space. */
bool runtime_accepts(const Runtime *runtime, const Hart *hart);
/* Runs a region's code on the context's hart and budget. */
Departure runtime_enter(const Runtime *runtime, const CodeCache *cache, const uint8_t *code);

#endif
