/* A hash map from 64-bit keys to 64-bit values. A zeroed Map is empty, and any key is allowed. */
#ifndef PHASEKIT_BASE_MAP_H
#define PHASEKIT_BASE_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key, value;
    bool used;
} MapSlot;

/* To visit every entry, read the `used` ones among `capacity` slots. */
typedef struct {
    MapSlot *slots;
    size_t capacity, count;
} Map;

/* The value's place, or NULL. It moves at the next insertion. */
uint64_t *map_find(const Map *map, uint64_t key);
/* As map_find(), adding the key with the value 0 if it is absent. */
uint64_t *map_insert(Map *map, uint64_t key);
void map_clear(Map *map);
void map_free(Map *map);

#endif
