#include "common/guest/linux/state/kernel.h"

#include <xxhash.h>

enum { MAX_SUBJECTS = 32 };

bool process_first_time(Process *process, const char *subject)
{
    uint64_t key = XXH3_64bits(subject, strlen(subject));
    return !process->quiet && process->warnings.count < MAX_SUBJECTS &&
           !(*map_insert(&process->warnings, key))++;
}

void process_random_bytes(Process *process, void *bytes, size_t size)
{
    for (size_t done = 0; done < size; done += sizeof(uint64_t)) {
        uint64_t word = rng_next(&process->random);
        memcpy((uint8_t *)bytes + done, &word, min_u64(size - done, sizeof word));
    }
}
