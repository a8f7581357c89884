#include "common/guest/cores/lockstep.h"

/* Each turn costs the host some thousands of instructions. Turns grow as the run does, so they stay
 * a small part of an interval. */
enum { SHORTEST_TURN = 1000, LONGEST_TURN = 10000, RUN_PER_TURN = 16000 };
enum { MOST_POLLED_LINES = 4, LONGEST_REST_ROUNDS = 64 };

/* Instructions of an even turn, which are also the nanoseconds of a round. */
static uint64_t round_length(const Lockstep *lockstep)
{
    return min_u64(SHORTEST_TURN + lockstep->elapsed / RUN_PER_TURN, LONGEST_TURN);
}

/* No two paces switch equally often, which decides how often a lock is found taken. */
static uint64_t turn_length(const Lockstep *lockstep)
{
    uint64_t even = round_length(lockstep);
    if (lockstep->elapsed < lockstep->rests[lockstep->core].until)
        return 0;
    switch (lockstep->pace) {
    case PACE_ODD_CORES_FAST: return even * (lockstep->core % 2 ? 5 : 2);
    case PACE_FIRST_CORE_FAST: return even * (lockstep->core == 0 ? 16 : 3) / 2;
    default: return even;
    }
}

static void pass_turn(Lockstep *lockstep, Scheduler *scheduler)
{
    lockstep->spent = 0;
    lockstep->core = (lockstep->core + 1) % scheduler->core_count;
    uint64_t nanoseconds = lockstep->core == 0 ? round_length(lockstep) : 0;
    scheduler->now += nanoseconds;
    lockstep->elapsed += nanoseconds;
}

bool lockstep_run(Lockstep *lockstep, Threaded *threaded, uint64_t limit, bool with_records,
                  InsnBatch *batch)
{
    for (;;) {
        while (lockstep->spent >= turn_length(lockstep))
            pass_turn(lockstep, &threaded->process->scheduler);
        uint64_t left = turn_length(lockstep) - lockstep->spent;
        threaded->lead = min_u64(lockstep->spent, round_length(lockstep));
        CoreActivity activity =
            threaded_run(threaded, lockstep->core, min_u64(limit, left), with_records, batch);
        uint64_t used = activity == CORE_IDLE ? left : batch->instructions;
        lockstep->spent += used;
        lockstep->slots += used;
        if (activity != CORE_IDLE)
            return activity == CORE_RAN;
    }
}

/* It only reads, and the same few lines. */
static bool polls(const Stint *stint)
{
    size_t lines = 0;
    for (size_t i = 0; i < stint->touch_count && lines <= MOST_POLLED_LINES; i++) {
        if (stint->touches[i] & RECENCY_DIRTY)
            return false;
        lines += !(stint->touches[i] & RECENCY_CODE);
    }
    return lines > 0 && lines <= MOST_POLLED_LINES && stint->instructions >= SHORTEST_TURN;
}

void lockstep_rest_if_polling(Lockstep *lockstep, const Stint *stint)
{
    uint64_t round = round_length(lockstep), *length = &lockstep->rests[stint->core].length;
    *length = polls(stint) ? min_u64(2 * *length + round, LONGEST_REST_ROUNDS * round) : 0;
    lockstep->rests[stint->core].until = lockstep->elapsed + *length;
}
