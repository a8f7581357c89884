/* A snapshot's blob holds the instructions executed, a log of the mappings and registers, the two
 * lists of the recency order, and then the address and blob of each page that may not be zeros. */
#include "common/guest/replay/snapshot.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/base/number.h"
#include "common/guest/engine/space/residency.h"

#define MOST_BYTES (UINT64_C(2) << 30)
enum { LEAST_GAP = 1 << 24 }; /* in instructions */
/* Costs are in bytes written, which take about as long as two instructions each. */
enum { HASHING_COST = SPACE_PAGE_BYTES / 8, MAPPED_PAGE_COST = 8, LINE_COST = 16 };
enum { LEAST_INSTRUCTIONS_PER_COST = 8 };

static const uint8_t zeros[SPACE_PAGE_BYTES];

typedef struct {
    uint64_t address;
    Blob blob; /* of size 0 until it is stored */
} Page;

struct Snapshotter {
    SnapshotWriter *writer;
    const Effects *effects;
    Layout *layout;
    Map offsets; /* of the pages stored so far, by their hash */
    Blob zeros;
    uint64_t due, bytes;
    Page *pages;
    size_t page_count, page_capacity;
};

Snapshotter *snapshotter_new(SnapshotWriter *writer, const Effects *effects, Layout *layout)
{
    Snapshotter *self = xmalloc(sizeof *self);
    *self = (Snapshotter){writer, effects, layout, .due = LEAST_GAP};
    self->zeros = snapshots_put(writer, zeros, sizeof zeros, blob_hash(zeros, sizeof zeros));
    return self;
}

void snapshotter_free(Snapshotter *self)
{
    map_free(&self->offsets);
    free(self->pages);
    free(self);
}

/* Within a stretch, the guest is just as its last instruction left it, here as in a replay. */
bool snapshot_is_due(const Snapshotter *self, uint64_t position)
{
    return position >= self->due && self->effects->log.stretch > 0;
}

static const uint8_t *page_bytes(const AddressSpace *space, uint64_t address,
                                 uint8_t copy[SPACE_PAGE_BYTES])
{
    if (space_protection(space, address) & SPACE_READ)
        return space->base + address;
    return space_peek(space, address, copy, SPACE_PAGE_BYTES) ? copy : zeros;
}

static uint64_t page_hash(const AddressSpace *space, uint64_t address)
{
    uint8_t copy[SPACE_PAGE_BYTES];
    return blob_hash(page_bytes(space, address, copy), SPACE_PAGE_BYTES);
}

/* Which pages of zeros get listed is up to the host, so they count for nothing. */
typedef struct {
    uint64_t mapped, filled, changed; /* pages */
} Census;

static void list_page(Snapshotter *self, uint64_t address, Census *census)
{
    Blob blob = {.hash = page_hash(self->effects->guest.space, address)};
    if (blob.hash == self->zeros.hash) {
        blob = self->zeros;
    } else {
        census->filled++;
        census->changed += !map_find(&self->offsets, blob.hash);
    }
    GROW(self->pages, self->page_capacity, self->page_count + 1);
    self->pages[self->page_count++] = (Page){address, blob};
}

/* Gives up once more than `room` pages have changed. */
static Census list_pages(Snapshotter *self, uint64_t room)
{
    const AddressSpace *space = self->effects->guest.space;
    Census census = {0};
    Residency residency = residency_open(&space->backing);
    self->page_count = 0;
    size_t next = 0;
    for (Record map; layout_next(self->layout, space, &next, &map);) {
        census.mapped += map.length / SPACE_PAGE_BYTES;
        for (uint64_t at = map.address; at < map.address + map.length && census.changed <= room;
             at += SPACE_PAGE_BYTES)
            if (residency_may_hold_data(&residency, at))
                list_page(self, at, &census);
    }
    residency_close(&residency);
    return census;
}

static void put_pages(Snapshotter *self, Buffer *out)
{
    uint8_t copy[SPACE_PAGE_BYTES];
    for (Page *page = self->pages; page < self->pages + self->page_count; page++) {
        if (page->blob.size == 0) {
            uint64_t hash = page->blob.hash, *offset = map_insert(&self->offsets, hash);
            if (*offset == 0) {
                const uint8_t *bytes = page_bytes(self->effects->guest.space, page->address, copy);
                *offset = snapshots_put(self->writer, bytes, SPACE_PAGE_BYTES, hash).offset;
            }
            page->blob = (Blob){*offset, SPACE_PAGE_BYTES, hash};
        }
        put_u64(out, page->address);
        put_blob(out, page->blob);
    }
}

static void append(void *buffer, const void *bytes, size_t size)
{
    put_bytes(buffer, bytes, size);
}

static void put_list(Buffer *out, const RecencyList *list)
{
    put_u8(out, list->complete);
    put_varint(out, list->count);
    put_bytes(out, list->entries,
              list->count * sizeof *list->entries); /* hosts are little-endian */
}

static RecencyList get_list(Cursor *in)
{
    RecencyList list = {.complete = get_u8(in)};
    list.count = get_count(in, sizeof *list.entries);
    list.entries =
        xmemdup(get_bytes(in, list.count * sizeof *list.entries), list.count, sizeof *list.entries);
    return list;
}

/* Taking a snapshot every G instructions costs T / G times their cost, and replaying from them
 * costs about G for each point. The sum is least near the root of T times that cost. */
static uint64_t gap_after(uint64_t position, uint64_t cost)
{
    uint64_t balanced = (uint64_t)sqrt((double)position * (double)cost);
    return max_u64(balanced, max_u64(LEAST_GAP, LEAST_INSTRUCTIONS_PER_COST * cost));
}

void snapshot_take(Snapshotter *self, uint64_t position, const Recency *recency)
{
    const Effects *effects = self->effects;
    uint64_t lines = recency->lines.count + recency->pages.count;
    Census census = list_pages(self, (MOST_BYTES - self->bytes) / SPACE_PAGE_BYTES);
    uint64_t bytes =
        census.changed * SPACE_PAGE_BYTES + census.filled * sizeof(Page) + lines * sizeof(uint64_t);
    if ((self->bytes += bytes) > MOST_BYTES || !snapshots_have_room(self->writer, bytes)) {
        self->due = UINT64_MAX;
        return;
    }
    self->due =
        position + gap_after(position, bytes + census.filled * HASHING_COST +
                                           census.mapped * MAPPED_PAGE_COST + lines * LINE_COST);
    Buffer out = {0};
    put_varint(&out, effects->executed);
    LogWriter log = {.isa = effects->guest.isa, .sink = {&out, append}};
    layout_log(self->layout, effects->guest.space, &log);
    log_put_registers(&log, &(Hart){0}, &effects->logged);
    log_finish(&log);
    put_list(&out, &recency->lines);
    put_list(&out, &recency->pages);
    put_pages(self, &out);
    Blob blob = snapshots_put(self->writer, out.data, out.size, blob_hash(out.data, out.size));
    snapshots_mark(self->writer, (Snapshot){position, blob});
    buffer_free(&out);
}

/* `maps` are the snapshot's records, in order of address. */
static void unmap_what_is_gone(Layout *layout, AddressSpace *space, Cursor maps)
{
    Record kept = log_get(&maps);
    size_t next = 0;
    for (Record old; layout_next(layout, space, &next, &old);)
        for (uint64_t at = old.address, end = at + old.length; at < end;) {
            while (kept.type == RECORD_MAP && kept.address + kept.length <= at)
                kept = log_get(&maps);
            uint64_t gone_until = kept.type == RECORD_MAP ? min_u64(kept.address, end) : end;
            if (gone_until > at)
                space_unmap(space, at, gone_until - at);
            at = gone_until > at ? gone_until : kept.address + kept.length;
        }
}

static void restore_mappings_and_registers(Cursor *in, Guest *guest, Layout *layout)
{
    unmap_what_is_gone(layout, guest->space, *in);
    layout_free(layout);
    guest->hart = (Hart){0};
    for (Record record; (record = log_get(in)).type != RECORD_END;) {
        if (record.type == RECORD_REGISTERS) {
            record_set_registers(&record, guest->isa, &guest->hart, in->origin);
            continue;
        }
        layout_note(layout, guest->space, &record);
        cursor_require(
            in,
            record.type == RECORD_MAP &&
                space_map_over(guest->space, record.address, record.length, (unsigned)record.value),
            "a snapshot has a mapping that no guest can have");
    }
}

static void restore_pages(const Snapshots *snapshots, Cursor *in, AddressSpace *space,
                          Layout *layout)
{
    Buffer bytes = {0};
    uint64_t address = cursor_left(in) ? get_u64(in) : SPACE_BYTES;
    size_t next = 0;
    for (Record map; layout_next(layout, space, &next, &map);) {
        uint64_t at = map.address, end = at + map.length;
        for (; address < end; address = cursor_left(in) ? get_u64(in) : SPACE_BYTES) {
            Blob blob = get_blob(in);
            cursor_require(in,
                           address >= at && blob.size == SPACE_PAGE_BYTES &&
                               space_discard(space, at, address - at),
                           "a snapshot has a page outside its mappings");
            if (page_hash(space, address) != blob.hash)
                space_poke(space, address, snapshots_read(snapshots, blob, &bytes).at, blob.size);
            at = address + SPACE_PAGE_BYTES;
        }
        space_discard(space, at, end - at);
    }
    cursor_require(in, address == SPACE_BYTES, "a snapshot has a page outside its mappings");
    buffer_free(&bytes);
}

Recency snapshot_restore(const Snapshots *snapshots, const Snapshot *snapshot, Replay *replay,
                         Layout *layout)
{
    Buffer bytes = {0};
    Cursor in = snapshots_read(snapshots, snapshot->blob, &bytes);
    uint64_t executed = get_varint(&in);
    cursor_require(&in, executed > replay->executed, "the snapshots are out of order");
    replay_pass_over(replay, executed);
    replay->runner.counting = true;
    restore_mappings_and_registers(&in, &replay->guest, layout);
    Recency recency = {.lines = get_list(&in)};
    recency.pages = get_list(&in);
    restore_pages(snapshots, &in, replay->guest.space, layout);
    buffer_free(&bytes);
    return recency;
}
