/* One simulated core with its predictors and its view of memory, under a timing model.
 *
 * Feed it a run's instructions in order, through any mix of simulator_warm and simulator_run, and
 * take differences of its counters. Results do not depend on how a run is cut into batches, nor on
 * when counters are read. A simulator is used by one thread at a time; several may run at once. */
#ifndef PHASEKIT_TIMING_SIMULATOR_H
#define PHASEKIT_TIMING_SIMULATOR_H

#include "common/model/branch/branch_unit.h"
#include "common/model/machine/machine.h"
#include "common/source/insn.h"
#include "common/source/recency.h"

typedef struct Simulator Simulator;
struct MemoryPort;

/* The names of the timing models, the default first, then NULL. */
const char *simulator_model_name(size_t index);

/* Starts cold, with a memory hierarchy of its own. Copies the machine, which must be valid. Fails
 * on an unknown model. */
Simulator *simulator_create(const Machine *machine, const char *model);
/* One core of several. The caller keeps the port, which must outlive the simulator. */
Simulator *simulator_create_on(const Machine *machine, const char *model, struct MemoryPort *port);
void simulator_destroy(Simulator *simulator);

/* Functional warming: updates caches, TLBs, predictors and their counters. No time passes, and
 * `instructions` stands still. */
void simulator_warm(Simulator *simulator, InsnBatch batch);
/* Detailed simulation. */
void simulator_run(Simulator *simulator, InsnBatch batch);

/* Says how many instructions of the run come before the next batch. Call it after a restore or a
 * skip, since the store sets are cleared at fixed places in the run. */
void simulator_set_position(Simulator *simulator, uint64_t instructions);

/* Promises that up to this position the run is only warmed, and that no difference of counters will
 * be taken over it. Warming may then leave out what would be forgotten by that place. */
void simulator_warm_unwatched_until(Simulator *simulator, uint64_t position);

/* Fills the caches and TLBs of a cold simulator as the recorded accesses would have. False if a
 * partial order was too short, which leaves the simulator cold. */
bool simulator_rebuild(Simulator *simulator, const Recency *recency);
/* Back to the state after creation, counters included. */
void simulator_reset(Simulator *simulator);
/* After instructions were skipped: every table keeps its contents, but none counts as warm. */
void simulator_mark_stale(Simulator *simulator);
/* At the very start of a run, where empty tables are the truth: all count as warm. */
void simulator_mark_warm(Simulator *simulator);

/* As branch_unit_follow(), for two new simulators. */
bool simulator_share_predictors(Simulator *simulator, Simulator *leader);
/* Its own, or its leader's. */
const BranchUnit *simulator_branch_unit(const Simulator *simulator);
/* The cycle in which the last instruction committed: the `cycles` counter. */
uint64_t simulator_time(const Simulator *simulator);
/* Drains the pipeline and waits, at the expense of stack.sync. A past cycle changes nothing. */
void simulator_idle_until(Simulator *simulator, uint64_t cycle);

/* Counters only grow. Every machine and model has the same ones, in the same order:
 *   instructions, cycles
 *   stack.PART, which add up to cycles
 *   TABLE.accesses, TABLE.misses and TABLE.unwarmed for each cache, TLB and predictor
 *   PLUGIN.COUNTER for those of the plug-ins that are loaded */
enum { COUNTER_INSTRUCTIONS, COUNTER_CYCLES, SIMULATOR_MAX_COUNTERS = 64 + PLUGIN_COUNTERS };

size_t simulator_counter_count(void);
const char *simulator_counter_name(size_t index);
size_t simulator_counter_index(const char *name); /* which must be a counter's */
/* Writes simulator_counter_count() values. Cheap enough to call every thousand instructions. */
void simulator_read(const Simulator *simulator, uint64_t *counters);

/* A cache, TLB or predictor, and the indices of its counters. */
typedef struct {
    const char *name;
    size_t accesses, misses, unwarmed;
} SimulatedTable;

size_t simulator_table_count(void);
SimulatedTable simulator_table(size_t index);

/* Roughly the cycles that one more miss in a table costs if nothing hides it; 0 for a table that is
 * perfect or absent. `table` is its name, such as "l2". */
uint64_t simulator_miss_penalty(const Machine *machine, const char *table);

#endif
