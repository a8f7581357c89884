/* MOESI by snooping. A core's private data caches act as one agent, whose state for a line is that
 * of its copies together. Instruction caches take no part, as on RISC-V. */
#include "common/model/memory/hierarchy.h"

/* What one MSHR holds. It bounds the work that a core does in one turn with a contested line. */
enum { ACCESSES_PER_REQUEST = 16 };

typedef enum { SHARE, INVALIDATE, UNSHARE } Action;

/* Acts on one core's copies, and returns its answer. */
static Snoop visit(MemoryPort *port, uint64_t key, Action action)
{
    Snoop snoop = {0};
    for (unsigned level = 0; level < port->private_depth; level++) {
        Cache *cache = port->sides[SIDE_DATA].caches[level]->cache;
        size_t entry = table_find(&cache->table, key);
        if (entry == TABLE_ABSENT)
            continue;
        Line *line = cache_line(cache, entry);
        if (!snoop.held)
            snoop.copy = *line;
        snoop.held = true;
        snoop.supplied |= line->dirty || !line->shared;
        line->shared = action == SHARE;
        if (action == INVALIDATE)
            cache_remove(cache, entry);
        else
            cache_drop_shortcut(cache, key);
    }
    return snoop;
}

static Snoop visit_peers(MemoryPort *port, uint64_t key, Action action)
{
    Snoop all = {0};
    for (unsigned core = 0; core < port->memory->cores; core++) {
        MemoryPort *peer = &port->memory->ports[core];
        if (peer == port)
            continue;
        Snoop answer = visit(peer, key, action);
        port->traffic[TRAFFIC_INVALIDATIONS] += answer.held && action == INVALIDATE;
        if (answer.held && !all.supplied)
            all = answer;
    }
    return all;
}

Snoop coherence_read(MemoryPort *port, uint64_t key)
{
    return visit_peers(port, key, SHARE);
}

Snoop coherence_write(MemoryPort *port, uint64_t key)
{
    visit(port, key, UNSHARE);
    return visit_peers(port, key, INVALIDATE);
}

void coherence_note_request(MemoryPort *port, uint64_t key, bool writes, uint64_t ready)
{
    port->requests[key % PEER_REQUESTS] =
        (PeerRequest){key, ready, ACCESSES_PER_REQUEST - 1, writes};
}

uint64_t coherence_join_request(MemoryPort *port, uint64_t key, bool writes, uint64_t cycle)
{
    PeerRequest *request = &port->requests[key % PEER_REQUESTS];
    if (request->key != key || cycle >= request->ready || request->room == 0 ||
        (writes && !request->writes))
        return 0;
    request->room--;
    return request->ready;
}
