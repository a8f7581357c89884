#include "common/base/map.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/rng.h"

static MapSlot *probe(const Map *map, uint64_t key)
{
    size_t mask = map->capacity - 1, at = mix64(key) & mask;
    while (map->slots[at].used && map->slots[at].key != key)
        at = (at + 1) & mask;
    return &map->slots[at];
}

static void double_capacity(Map *map)
{
    Map larger = {.capacity = map->capacity ? map->capacity * 2 : 16, .count = map->count};
    larger.slots = xcalloc(larger.capacity, sizeof *larger.slots);
    for (size_t i = 0; i < map->capacity; i++)
        if (map->slots[i].used)
            *probe(&larger, map->slots[i].key) = map->slots[i];
    free(map->slots);
    *map = larger;
}

uint64_t *map_find(const Map *map, uint64_t key)
{
    MapSlot *slot = map->capacity ? probe(map, key) : NULL;
    return slot && slot->used ? &slot->value : NULL;
}

uint64_t *map_insert(Map *map, uint64_t key)
{
    if (map->count * 2 >= map->capacity)
        double_capacity(map);
    MapSlot *slot = probe(map, key);
    if (!slot->used) {
        *slot = (MapSlot){.key = key, .used = true};
        map->count++;
    }
    return &slot->value;
}

void map_clear(Map *map)
{
    if (map->count)
        memset(map->slots, 0, map->capacity * sizeof *map->slots);
    map->count = 0;
}

void map_free(Map *map)
{
    free(map->slots);
    *map = (Map){0};
}
