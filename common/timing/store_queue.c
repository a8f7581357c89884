#include "common/timing/store_queue.h"

#include "common/base/alloc.h"

#include <stdlib.h>
#include <string.h>

void store_queue_init(StoreQueue *queue, const CoreConfig *config)
{
    uint64_t size = ring_size(config->store_queue);
    *queue = (StoreQueue){
        .disambiguation = (Disambiguation)config->disambiguation,
        .capacity = config->store_queue,
        .mask = size - 1,
        .next = size, /* so that the 0 in an unused bucket names a store long gone */
        .ring = xcalloc(size, sizeof(Store)),
        .accesses_left = STORE_SET_LIFETIME,
    };
}

void store_queue_free(StoreQueue *queue)
{
    free(queue->ring);
}

void store_queue_forget_sets(StoreQueue *queue)
{
    memset(queue->set_of, 0, sizeof queue->set_of);
    queue->accesses_left = STORE_SET_LIFETIME;
}

void store_queue_learn(StoreQueue *queue, uint64_t load_pc, const Store *store)
{
    uint16_t *of_load = &queue->set_of[store_set_slot(load_pc)];
    uint16_t *of_store = &queue->set_of[store_set_slot(store->pc)];
    /* Of two sets the lower wins, so that repeated merges settle. */
    uint64_t set = *of_load && *of_store ? min_u64(*of_load, *of_store) : *of_load + *of_store;
    *of_load = *of_store = (uint16_t)(set ? set : 1 + store_set_slot(load_pc));
}

static bool overlaps(const Store *store, const Insn *load)
{
    return store->address < load->address + memory_access_size(load) &&
           load->address < store->address + store->size;
}

static bool conflicts(const StoreQueue *queue, const Store *store, const Insn *load)
{
    if (queue->disambiguation != DISAMBIGUATION_STORE_SETS)
        return overlaps(store, load);
    return store->address >> STORE_GRANULE_SHIFT == load->address >> STORE_GRANULE_SHIFT;
}

StoreMatch store_queue_search(const StoreQueue *queue, const Insn *load, uint64_t issue)
{
    StoreMatch match = {0};
    uint64_t number = queue->buckets[store_bucket(load->address)];
    for (const Store *store; (store = store_queue_pending(queue, number, issue));
         number = store->previous) {
        /* A load looks in the queue one cycle after it issues. */
        if (store->executed > issue + 1 && conflicts(queue, store, load))
            return (StoreMatch){.passed = store};
        if (!match.overlap && overlaps(store, load)) {
            match.overlap = store;
            if (store_covers(store, load))
                break;
        }
    }
    return match;
}
