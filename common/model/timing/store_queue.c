#include "common/model/timing/store_queue.h"

#include "common/base/alloc.h"

#include <stdlib.h>

void store_queue_init(StoreQueue *queue, const CoreConfig *config)
{
    uint64_t size = ring_size(config->store_queue);
    *queue = (StoreQueue){
        .capacity = config->store_queue,
        .mask = size - 1,
        .next = size, /* so that the 0 in an unused bucket names a store long gone */
        .ring = xcalloc(size, sizeof(Store)),
    };
}

void store_queue_free(StoreQueue *queue)
{
    free(queue->ring);
}

static bool overlaps(const Store *store, const Insn *load)
{
    return store->address < load->address + memory_access_size(load) &&
           load->address < store->address + store->size;
}

const Store *store_queue_search(const StoreQueue *queue, const Insn *load, uint64_t issue)
{
    uint64_t number = queue->buckets[store_bucket(load->address)];
    for (const Store *store; (store = store_queue_pending(queue, number, issue));
         number = store->previous) {
        if (overlaps(store, load))
            return store;
    }
    return NULL;
}
