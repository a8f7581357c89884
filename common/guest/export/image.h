/* The memory of an executable in the making: what it is loaded with, what it holds as the legs go
 * by, and which words are free for our own use. A zeroed Image is empty. Nothing fails. */
#ifndef PHASEKIT_EXPORT_IMAGE_H
#define PHASEKIT_EXPORT_IMAGE_H

#include "common/base/map.h"
#include "common/guest/export/target.h"
#include "common/guest/replay/words.h"

enum { PAGE_WORDS = SPACE_PAGE_BYTES / WORD_BYTES, IMAGE_SHORTCUTS = 256 };
/* Linux lets no program map less. */
#define IMAGE_LOWEST_ADDRESS UINT64_C(0x10000)

typedef enum { WORD_FREE, WORD_PROGRAM, WORD_OURS } WordOwner;
typedef enum { PAGE_PROGRAM, PAGE_OUR_CODE, PAGE_OUR_DATA } PageUse;

typedef struct {
    uint64_t address;
    PageUse use;
    bool executed;
    uint64_t loaded[PAGE_WORDS], current[PAGE_WORDS];
    uint32_t last_leg[PAGE_WORDS]; /* to use the word, from 1; `current` holds only if one has */
    uint8_t owner[PAGE_WORDS];
    bool has_run[2 * PAGE_WORDS]; /* by half of a word, if the target has portable() */
} ImagePage;

typedef struct {
    Map pages; /* by address: its place in `contents` plus one, or 0 if it is just zeros */
    ImagePage **contents;
    size_t count, capacity;
    ImagePage *shortcuts[IMAGE_SHORTCUTS];
} Image;

static inline uint64_t page_of(uint64_t address)
{
    return address & -(uint64_t)SPACE_PAGE_BYTES;
}

static inline size_t word_of(uint64_t address)
{
    return address % SPACE_PAGE_BYTES / WORD_BYTES;
}

void image_free(Image *image);
/* Has the page be there, without giving it contents. */
void image_map(Image *image, uint64_t address);
/* NULL if it has no contents. */
ImagePage *image_find(const Image *image, uint64_t address);
ImagePage *image_add(Image *image, uint64_t address);

static inline ImagePage *image_page(Image *image, uint64_t address)
{
    ImagePage **shortcut = &image->shortcuts[address / SPACE_PAGE_BYTES % IMAGE_SHORTCUTS];
    if (!*shortcut || (*shortcut)->address != page_of(address))
        *shortcut = image_add(image, address);
    return *shortcut;
}

/* Says that the program uses these bytes. */
static inline void image_claim(Image *image, uint64_t address, unsigned size)
{
    for (uint64_t word = address - address % WORD_BYTES; word < address + size; word += WORD_BYTES)
        image_page(image, word)->owner[word_of(word)] = WORD_PROGRAM;
}

/* Takes free words within `reach`, on a page of that use if there can be one. 0 if there are none.
 */
uint64_t image_allocate(Image *image, PageUse use, uint64_t near, uint64_t reach, unsigned bytes);
/* Finds words of the program's that a leg has not used. 0 if there are none. */
uint64_t image_borrow(Image *image, uint32_t leg, uint64_t near, uint64_t reach, unsigned bytes);
/* Has bytes loaded into words that no leg uses. */
void image_load(Image *image, const Section *section);

/* The addresses of all pages, rising: image->pages.count of them. The caller frees them. */
uint64_t *image_addresses(const Image *image);
/* Where an arena has room to grow, as near to `pc` as can be. */
Arena image_place_arena(const Image *image, uint64_t pc);

#endif
