/* What the program has executed since its last forced halt, and what it has done to executable
 * memory: all that decides where a patch may lie. A zeroed Trail is empty. Nothing fails. */
#ifndef PHASEKIT_EXPORT_TRAIL_H
#define PHASEKIT_EXPORT_TRAIL_H

#include "common/guest/export/image.h"

/* An address at which an instruction begins. */
typedef struct {
    Insn insn;        /* as it last ran: its first record, */
    bool is_compound; /* whether it had more, */
    RegisterSet read, written;
    RegisterSet registers;  /* and all that it has used in this trail */
    uint64_t start;         /* of the trail for which the counts hold */
    uint64_t count, folded; /* executions; and those of them before the steps */
    uint32_t mark;          /* route.c's, and 0 between its calls */
} Site;

typedef struct CodePage CodePage;

typedef struct {
    uint64_t start; /* a time */
    /* The site of each instruction from `first_step` on. Older ones are only counted. */
    uint32_t *steps;
    size_t step_count, step_capacity;
    uint64_t first_step;
    RegisterSet folded_registers;

    Site *sites;
    size_t site_count, site_capacity;
    Map page_numbers;
    CodePage **pages, *last_page;
    size_t page_count, page_capacity;
} Trail;

void trail_free(Trail *trail);
void trail_restart(Trail *trail, uint64_t time);
/* Finds or adds the site, without a step. Sites move at the next call. */
uint32_t trail_site(Trail *trail, Instruction instruction);
/* The same, but what is known of a site that has run in this trail stands. */
uint32_t trail_site_at(Trail *trail, const Insn *insn);
/* The instruction executes, at the time after the last step. */
void trail_step(Trail *trail, uint32_t site, Instruction instruction, const AddressSpace *space);
/* Forgets the older steps if there are too many. */
void trail_fold(Trail *trail);

/* The time just after these bytes were last read or written as data; 0 if never. */
uint64_t trail_accessed_until(Trail *trail, uint64_t address, unsigned bytes);
/* The same, counting execution too. */
uint64_t trail_used_until(Trail *trail, uint64_t address, unsigned bytes);

#endif
