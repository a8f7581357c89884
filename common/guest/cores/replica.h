/* A process that runs on from an image, and counts its work.
 * One that spins without end, or asks what the image cannot answer, fails the tool. */
#ifndef PHASEKIT_CORES_REPLICA_H
#define PHASEKIT_CORES_REPLICA_H

#include "common/guest/cores/image.h"
#include "common/guest/linux/saved/outside.h"

typedef struct {
    Restored image;
    Outside *outside;
    char *name;
    uint64_t position; /* in work */
    uint64_t instructions;
    uint64_t work_by_core[MAX_CORES];
    /* Set if it used a page that the image lacks. Nothing that it does from then on is true. */
    uint64_t stray;
    /* Optional: told of every stint, with its blocks. */
    void (*observe)(void *observer, const Stint *stint, TallyCounts blocks);
    void *observer;
} Replica;

/* `occasion` follows the program's name in messages. */
Replica *replica_open(const Isa *isa, ChunkReader image, int engine, const char *occasion);
void replica_close(Replica *replica);

/* How many instructions may run without passing `stop`; 0 once it is there, or has strayed. The
 * run's whole work stands for the program's end, since what follows the last of it takes time too.
 */
uint64_t replica_room(const Replica *replica, uint64_t stop);
/* Runs in lockstep, until there is no room or the program has ended. */
void replica_advance(Replica *replica, uint64_t stop);

#endif
