/* Reuse distances within sets (Mattson et al., 1970): each set is a stack of its 16 most recent
 * keys. A key found at depth d would hit in every LRU cache with those sets and more than d ways.
 *
 * Tags are 16 bits, so that a stack fits two vectors. They are exact within 2^15 times the number
 * of sets; keys further apart are confused once in some thousands of misses. */
#ifndef PHASEKIT_LOCALITY_STACKS_H
#define PHASEKIT_LOCALITY_STACKS_H

#include <stdint.h>

enum { STACK_DEPTH = 16 };

typedef uint16_t Tags __attribute__((vector_size(16)));
typedef int16_t Depths __attribute__((vector_size(16)));
typedef uint64_t TagWords __attribute__((vector_size(16)));

/* Zeroed, it is empty. */
typedef struct {
    Tags near, far;
} Stack;

#ifdef __clang__
#define TAGS_SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define TAGS_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (Tags){__VA_ARGS__})
#endif

/* Moves the key to the top of its stack, among 2^set_bits. Returns the depth at which it was, or
 * STACK_DEPTH if it was absent. It has no branch, as the outcome cannot be predicted. */
static inline unsigned stack_touch(Stack *stacks, unsigned set_bits, uint64_t key)
{
    const Depths near_depths = {0, 1, 2, 3, 4, 5, 6, 7}, far_depths = near_depths + 8;
    const Tags none = {0};
    Stack *stack = &stacks[key & ((1U << set_bits) - 1)];
    uint64_t high = key >> set_bits;
    uint16_t tag = (uint16_t)((high ^ (high >> 15) * 0x9e5b) | 0x8000);
    Tags near = stack->near, far = stack->far;

    /* At most one lane matches, so the sum of all lanes, which the product forms, is its value. */
    TagWords found = (TagWords)(((near == tag) & (STACK_DEPTH - near_depths)) |
                                ((far == tag) & (STACK_DEPTH - far_depths)));
    int16_t depth = (int16_t)(STACK_DEPTH - ((found[0] | found[1]) * 0x0001000100010001U >> 48));

    Tags near_pushed = TAGS_SHUFFLE(near, none, 8, 0, 1, 2, 3, 4, 5, 6) | (Tags){tag};
    Tags far_pushed = TAGS_SHUFFLE(far, none, 8, 0, 1, 2, 3, 4, 5, 6) |
                      TAGS_SHUFFLE(near, none, 7, 8, 9, 10, 11, 12, 13, 14);
    Tags near_stays = (Tags)(near_depths > depth), far_stays = (Tags)(far_depths > depth);
    stack->near = (near & near_stays) | (near_pushed & ~near_stays);
    stack->far = (far & far_stays) | (far_pushed & ~far_stays);
    return (unsigned)depth;
}

#endif
