/* The stores in flight, and what they mean for later loads: forwarding and waiting.
 *
 * The holder owns a StoreQueue and releases it with store_queue_free. Only allocation can fail. */
#ifndef PHASEKIT_TIMING_STORE_QUEUE_H
#define PHASEKIT_TIMING_STORE_QUEUE_H

#include "common/base/number.h"
#include "common/model/timing/history.h"

typedef struct {
    uint64_t address;
    uint64_t executed; /* when its address and data are known */
    uint64_t written;  /* when it, and every older store, has reached the cache */
    uint64_t previous; /* the number of the last store before it in its bucket */
    uint32_t size;
    MemoryLevel level; /* that had its line */
} Store;

typedef struct {
    uint64_t capacity, mask;
    uint64_t next; /* the next store's number */
    Store *ring;
    uint64_t last_written;
    uint64_t addresses_known;        /* of all stores so far; only for DISAMBIGUATION_WAIT */
    uint64_t buckets[STORE_BUCKETS]; /* the latest store's number, by granule */
} StoreQueue;

void store_queue_init(StoreQueue *queue, const CoreConfig *config);
void store_queue_free(StoreQueue *queue);
/* The youngest store to any of the load's bytes that is still queued when it issues, or NULL. */
const Store *store_queue_search(const StoreQueue *queue, const Insn *load, uint64_t issue);

/* The store whose entry the next one needs. */
HOT const Store *store_queue_oldest(const StoreQueue *queue)
{
    return &queue->ring[(queue->next - queue->capacity) & queue->mask];
}

/* Store `number`, if it is still queued in `cycle`. */
HOT const Store *store_queue_pending(const StoreQueue *queue, uint64_t number, uint64_t cycle)
{
    const Store *store = &queue->ring[number & queue->mask];
    bool pending = (queue->next - number <= queue->capacity) & (store->written > cycle);
    return pending ? store : NULL;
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
    queue->ring[queue->next & queue->mask] =
        (Store){insn->address, executed, queue->last_written, *bucket, memory_access_size(insn),
                write.level};
    *bucket = queue->next++;
}

#endif
