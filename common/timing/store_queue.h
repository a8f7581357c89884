/* The stores in flight, and what they mean for later loads: forwarding, waiting, and the store-set
 * predictor (Chrysos and Emer, 1998) that says which loads may pass them.
 *
 * The holder owns a StoreQueue and releases it with store_queue_free. Only allocation can fail. */
#ifndef PHASEKIT_TIMING_STORE_QUEUE_H
#define PHASEKIT_TIMING_STORE_QUEUE_H

#include "common/base/number.h"
#include "common/timing/model.h"

/* These sizes are gem5's. */
enum {
    STORE_GRANULE_SHIFT = 4, /* accesses to one granule count as a conflict */
    STORE_SETS = 1024,
    STORE_SET_LIFETIME = 250000, /* memory accesses, after which the predictor starts afresh */
};

enum { STORE_BUCKETS = 2048 };

typedef struct {
    uint64_t pc, address;
    uint64_t executed; /* when its address and data are known */
    uint64_t written;  /* when it, and every older store, has reached the cache */
    uint64_t previous; /* the number of the last store before it in its bucket */
    uint32_t size;
    MemoryLevel level; /* that had its line */
} Store;

typedef struct {
    Disambiguation disambiguation;
    uint64_t capacity, mask;
    uint64_t next; /* the next store's number */
    Store *ring;
    uint64_t last_written;
    uint64_t addresses_known; /* of all stores so far; only for DISAMBIGUATION_WAIT */
    uint64_t accesses_left;
    uint16_t set_of[STORE_SETS];           /* by pc; 0 for none */
    uint64_t set_executed[1 + STORE_SETS]; /* each set's latest store */
    uint64_t buckets[STORE_BUCKETS];       /* the latest store's number, by granule */
} StoreQueue;

/* What a load that issues in some cycle finds in the queue. Each may be NULL. */
typedef struct {
    const Store *passed;  /* a conflicting store that has not executed yet */
    const Store *overlap; /* the youngest store to any of its bytes */
} StoreMatch;

void store_queue_init(StoreQueue *queue, const CoreConfig *config);
void store_queue_free(StoreQueue *queue);
void store_queue_forget_sets(StoreQueue *queue);
/* Puts a load and the store that it passed into one set. */
void store_queue_learn(StoreQueue *queue, uint64_t load_pc, const Store *store);
StoreMatch store_queue_search(const StoreQueue *queue, const Insn *load, uint64_t issue);

HOT size_t store_set_slot(uint64_t pc)
{
    return pc / 4 % STORE_SETS;
}

HOT size_t store_bucket(uint64_t address)
{
    return (address >> STORE_GRANULE_SHIFT) % STORE_BUCKETS;
}

/* The store whose entry the next one needs. */
HOT const Store *store_queue_oldest(const StoreQueue *queue)
{
    return &queue->ring[(queue->next - queue->capacity) & queue->mask];
}

/* The cycle until which the predictor holds a load or store back. Call it once for each. */
HOT uint64_t store_queue_hold(StoreQueue *queue, uint64_t pc)
{
    if (RARELY(--queue->accesses_left == 0))
        store_queue_forget_sets(queue);
    return queue->set_executed[queue->set_of[store_set_slot(pc)]];
}

/* Store `number`, if it is still queued in `cycle`. */
HOT const Store *store_queue_pending(const StoreQueue *queue, uint64_t number, uint64_t cycle)
{
    const Store *store = &queue->ring[number & queue->mask];
    return (queue->next - number <= queue->capacity) & (store->written > cycle) ? store : NULL;
}

/* False for most loads, which then need no store_queue_search. */
HOT bool store_queue_may_match(const StoreQueue *queue, const Insn *load, uint64_t issue)
{
    return store_queue_pending(queue, queue->buckets[store_bucket(load->address)], issue);
}

HOT bool store_covers(const Store *store, const Insn *load)
{
    return store->address <= load->address &&
           load->address + memory_access_size(load) <= store->address + store->size;
}

HOT void store_queue_add(StoreQueue *queue, const Insn *insn, uint64_t executed, MemoryResult write)
{
    uint64_t *bucket = &queue->buckets[store_bucket(insn->address)];
    queue->last_written = max_u64(queue->last_written, write.ready);
    queue->ring[queue->next & queue->mask] = (Store){
        insn->pc,   insn->address, executed, queue->last_written, *bucket, memory_access_size(insn),
        write.level};
    *bucket = queue->next++;
    queue->set_executed[queue->set_of[store_set_slot(insn->pc)]] = executed;
    queue->set_executed[0] = 0;
}

#endif
