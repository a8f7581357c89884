/* Reuse distances within sets (Mattson et al., 1970): each set is a stack of its 8 most recent
 * keys. A key found at depth d would hit in every LRU cache with those sets and more than d ways.
 *
 * A tag is a 16-bit hash, so that a stack is one vector. About one miss in 8000 passes for a hit.
 */
#ifndef PHASEKIT_LOCALITY_STACKS_H
#define PHASEKIT_LOCALITY_STACKS_H

#include <stdint.h>

enum { STACK_DEPTH = 8 };

/* Zeroed, it is empty. */
typedef uint16_t Stack __attribute__((vector_size(2 * STACK_DEPTH)));
typedef int8_t StackMatches __attribute__((vector_size(STACK_DEPTH)));

/* Moves the key to the top of its stack, among 2^set_bits. Returns the depth at which it was, or
 * STACK_DEPTH if it was absent. It has no branch, as the outcome cannot be predicted. */
static inline unsigned stack_touch(Stack *stacks, unsigned set_bits, uint64_t key)
{
    Stack *stack = &stacks[key & ((1U << set_bits) - 1)], old = *stack;
    uint16_t tag = (uint16_t)((key >> set_bits) * 0x9e3779b97f4a7c15U >> 48);

    /* Entries below a match keep their places. Finding them without leaving the vector lets the
     * next touch of this stack start sooner. Lane 8 is a zero. */
    Stack equal = (Stack)(old == tag), none = {0};
    Stack below = __builtin_shufflevector(equal, none, 8, 0, 1, 2, 3, 4, 5, 6) |
                  __builtin_shufflevector(equal, none, 8, 8, 0, 1, 2, 3, 4, 5);
    below |= __builtin_shufflevector(below, none, 8, 8, 0, 1, 2, 3, 4, 5);
    below |= __builtin_shufflevector(below, none, 8, 8, 8, 8, 0, 1, 2, 3);
    Stack pushed = __builtin_shufflevector(old, none, 8, 0, 1, 2, 3, 4, 5, 6);
    pushed[0] = tag;
    *stack = pushed ^ ((pushed ^ old) & below);

    /* A byte for each entry. The top bit stands in for a match beyond the last. */
    uint64_t matches = (uint64_t) __builtin_convertvector(equal, StackMatches);
    return ((unsigned)__builtin_ctzll(matches | UINT64_C(1) << 63) + 1) / 8;
}

#endif
