#include "common/guest/export/image.h"

#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"

#define ARENA_BYTES (UINT64_C(1) << 30)
/* Left free beside the program, for gates and cells. */
#define ARENA_MARGIN (UINT64_C(1) << 25)

void image_free(Image *image)
{
    for (size_t i = 0; i < image->count; i++)
        free(image->contents[i]);
    free(image->contents);
    map_free(&image->pages);
    *image = (Image){0};
}

void image_map(Image *image, uint64_t address)
{
    map_insert(&image->pages, page_of(address));
}

ImagePage *image_find(const Image *image, uint64_t address)
{
    const uint64_t *place = map_find(&image->pages, page_of(address));
    return place && *place ? image->contents[*place - 1] : NULL;
}

ImagePage *image_add(Image *image, uint64_t address)
{
    uint64_t *place = map_insert(&image->pages, page_of(address));
    if (!*place) {
        GROW(image->contents, image->capacity, image->count + 1);
        image->contents[image->count] = xcalloc(1, sizeof(ImagePage));
        image->contents[image->count]->address = page_of(address);
        *place = ++image->count;
    }
    return image->contents[*place - 1];
}

typedef struct {
    enum { WANT_OUR_PAGE, WANT_ANY_FREE, WANT_IDLE } want;
    PageUse use;
    uint32_t leg;
    size_t words;
} Search;

static bool suits(const Search *search, const ImagePage *page, size_t word)
{
    if (search->want == WANT_IDLE)
        return page->owner[word] == WORD_PROGRAM && page->last_leg[word] != search->leg;
    return page->owner[word] == WORD_FREE;
}

static uint64_t search_page(Image *image, const Search *search, uint64_t address)
{
    if (address < IMAGE_LOWEST_ADDRESS || address >= SPACE_BYTES)
        return 0;
    if (search->want == WANT_OUR_PAGE && !map_find(&image->pages, address))
        image_add(image, address)->use = search->use;
    const ImagePage *page = image_find(image, address);
    if (!page)
        return search->want == WANT_ANY_FREE ? address : 0;
    if (search->want == WANT_OUR_PAGE && page->use != search->use)
        return 0;
    for (size_t word = 0, run = 0; word < PAGE_WORDS; word++) {
        run = suits(search, page, word) ? run + 1 : 0;
        if (run == search->words)
            return address + (word + 1 - run) * WORD_BYTES;
    }
    return 0;
}

static uint64_t search_around(Image *image, const Search *search, uint64_t near, uint64_t reach)
{
    uint64_t found = 0;
    for (uint64_t step = 0; !found && step + SPACE_PAGE_BYTES < reach; step += SPACE_PAGE_BYTES) {
        found = search_page(image, search, page_of(near) + step);
        if (!found)
            found = search_page(image, search, page_of(near) - step);
    }
    return found;
}

uint64_t image_allocate(Image *image, PageUse use, uint64_t near, uint64_t reach, unsigned bytes)
{
    Search search = {WANT_OUR_PAGE, use, .words = (bytes + WORD_BYTES - 1) / WORD_BYTES};
    uint64_t address = search_around(image, &search, near, reach);
    search.want = WANT_ANY_FREE;
    if (!address)
        address = search_around(image, &search, near, reach);
    if (address)
        memset(&image_page(image, address)->owner[word_of(address)], WORD_OURS, search.words);
    return address;
}

uint64_t image_borrow(Image *image, uint32_t leg, uint64_t near, uint64_t reach, unsigned bytes)
{
    Search search = {WANT_IDLE, .leg = leg, .words = (bytes + WORD_BYTES - 1) / WORD_BYTES};
    return search_around(image, &search, near, reach);
}

void image_load(Image *image, const Section *section)
{
    for (size_t i = 0; i < section->bytes.size; i++) {
        uint64_t address = section->address + i;
        ImagePage *page = image_page(image, address);
        INVARIANT(page->owner[word_of(address)] != WORD_PROGRAM);
        page->owner[word_of(address)] = WORD_OURS;
        ((uint8_t *)page->loaded)[address % SPACE_PAGE_BYTES] = section->bytes.data[i];
    }
}

uint64_t *image_addresses(const Image *image)
{
    uint64_t *addresses = xcalloc(image->pages.count, sizeof *addresses);
    size_t count = 0;
    for (size_t i = 0; i < image->pages.capacity; i++)
        if (image->pages.slots[i].used)
            addresses[count++] = image->pages.slots[i].key;
    qsort(addresses, count, sizeof *addresses, compare_u64);
    return addresses;
}

Arena image_place_arena(const Image *image, uint64_t pc)
{
    uint64_t *addresses = image_addresses(image), start = 0, size = 0, distance = 0;
    for (size_t i = 0; i <= image->pages.count; i++) {
        uint64_t low = (i ? addresses[i - 1] : 0) + ARENA_MARGIN;
        uint64_t high = i < image->pages.count ? addresses[i] : SPACE_BYTES;
        if (high < low + ARENA_MARGIN)
            continue;
        high -= ARENA_MARGIN;
        uint64_t room = min_u64(high - low, ARENA_BYTES), at = pc < low ? low : high - room;
        uint64_t away = pc < at ? at - pc : pc - at;
        if (room > size || (room == size && away < distance))
            start = at, size = room, distance = away;
    }
    free(addresses);
    return (Arena){.code.address = start, .data.address = page_of(start + size / 2)};
}
