/* Which pages of a guest are in use, and how lately, so that an image need not search all that is
 * mapped; and which pages a restored guest lacks. It follows the kernel's changes by itself. */
#ifndef PHASEKIT_CORES_PAGES_H
#define PHASEKIT_CORES_PAGES_H

#include "common/guest/linux/threaded.h"

#define PAGE_ABSENT UINT32_MAX

typedef struct {
    uint32_t *stamps; /* by page: `now` at its last use, or PAGE_ABSENT; 0 for one of zeros */
    uint32_t now;     /* from 1; the owner advances it */
} PageLog;

/* The log observes `effects`, and must stay in its place. */
void page_log_init(PageLog *log, Effects *effects);
void page_log_free(PageLog *log);

/* The stint must have touches. */
void page_log_stamp(PageLog *log, const Stint *stint);
/* An address of an absent page that the stint fetched or loaded from, or 0. */
uint64_t page_log_stray(const PageLog *log, const Stint *stint);

#endif
