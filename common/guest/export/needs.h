/* What one leg needs of memory and registers, and which words a stub must therefore set. A word
 * that no earlier leg has used costs nothing: the executable is loaded with it. */
#ifndef PHASEKIT_EXPORT_NEEDS_H
#define PHASEKIT_EXPORT_NEEDS_H

#include "common/guest/export/image.h"

typedef struct {
    ImagePage *page;
    uint32_t word;
    bool matters;  /* not if the leg begins by overwriting it */
    bool is_first; /* no earlier leg has used it */
    uint64_t value;
    uint64_t patched, patch; /* a mask of the bits that are ours throughout the leg, and those */
} Need;

/* Set the first three fields, and zero the rest. */
typedef struct {
    const ExportTarget *target;
    Image *image;
    const AddressSpace *space;

    uint32_t leg;
    Need *words;
    size_t word_count, word_capacity;
    RegisterSet live, written;
    bool uses_other_registers, reservation_settled;
    Insn conditional;              /* as in a Stub; its size is 0 if there is none */
    uint64_t conditional_finds[2]; /* the bytes that it would replace */

    Fill *fills;
    size_t fill_count, fill_capacity;
    bool changes_code;
} Needs;

void needs_free(Needs *needs);
void needs_begin(Needs *needs);
/* The space must be as it was before the batch. */
void needs_add(Needs *needs, InsnBatch batch);
/* For the rest, it must be as the leg leaves it. Bytes that are held cannot be borrowed. */
void needs_hold(Needs *needs, uint64_t address, unsigned bytes);
void needs_patch(Needs *needs, const Section *patch);
/* Sets the fills, and moves the image on to the end of the leg. */
void needs_end(Needs *needs);

#endif
