#include "common/guest/export/export.h"

#include <inttypes.h>

#include "common/base/alloc.h"
#include "common/guest/export/cutoff.h"
#include "common/guest/export/elf_writer.h"
#include "common/guest/export/legs.h"
#include "common/guest/export/survey.h"
#include "common/guest/export/warming.h"
#include "common/guest/linux/state/isa_abi.h"

/* A leg of this length cannot use all that a jump reaches, so its gate can borrow a place. */
enum { SHORT_LEG = 1 << 16 };
/* The way to the last halt may count one pass for so many of the region's instructions. */
enum { REGION_PER_PASS = 1 << 11 };

typedef struct {
    const Isa *isa;
    const ExportTarget *target;
    const ExportRequest *request;
    ChunkList state;
    const char *origin;
    Cutoff cutoff;

    Image image;
    Course course;
    size_t halt_count;
    uint64_t entry, prelude;
    Hart start; /* of the executable, but for its pc */
} Export;

static void keep_state(Export *export, ChunkReader state)
{
    export->origin = export->request->path;
    for (Cursor chunk; state.read(state.context, &chunk);) {
        chunk_list_add(&export->state, chunk.at, cursor_left(&chunk));
        export->origin = chunk.origin;
    }
}

/* A simulator that runs down wrong paths should find there what the program had. */
static void load_unused_words(Image *image, const AddressSpace *space)
{
    uint64_t *addresses = image_addresses(image);
    for (size_t i = 0; i < image->pages.count; i++) {
        uint64_t words[PAGE_WORDS];
        const ImagePage *found = image_find(image, addresses[i]);
        if ((found && found->use != PAGE_PROGRAM) ||
            !space_read(space, addresses[i], words, sizeof words))
            continue;
        for (size_t word = 0; word < PAGE_WORDS; word++) {
            ImagePage *page = words[word] ? image_page(image, addresses[i]) : NULL;
            if (page && page->owner[word] != WORD_OURS && !page->last_leg[word])
                page->loaded[word] = words[word];
        }
    }
    free(addresses);
}

static void finish_image(Export *export, const RecencyList *order, Arena *arena)
{
    export->entry = section_end(&arena->code);
    export->prelude = warming_write(export->target, &export->image, order, arena);
    uint64_t room = arena->data.address - arena->code.address;
    if (arena->code.bytes.size > room || arena->data.bytes.size > room)
        fail(export->request->path,
             "the region has too many system calls for one executable; profile with a shorter -i");
    image_load(&export->image, &arena->code);
    image_load(&export->image, &arena->data);
}

static void open_walk(Export *export, Walk *walk, RecencyList *order)
{
    walk_open(walk, export->isa, chunk_list_reader(&export->state, export->origin), export->request,
              order);
    walk->cutoff = export->cutoff;
    walk_resume(walk);
}

static Halts find_halts(Export *export, uint64_t longest_leg, RecencyList *order)
{
    Walk walk;
    open_walk(export, &walk, order);
    Halts halts =
        survey(export->target, &walk, &export->image, export->request->m5ops, longest_leg);
    walk_close(&walk);
    return halts;
}

/* With m5ops the last halt is at the region's very end, wherever the loop ends. */
static bool finds_cutoff(Export *export, const Halts *halts)
{
    const ExportRequest *request = export->request;
    if (export->cutoff.amount || request->m5ops || !export->target->counter ||
        halts->ending_passes <= request->region.length / REGION_PER_PASS)
        return false;
    export->cutoff = cutoff_find(export->isa, &export->state, export->origin, request);
    return export->cutoff.amount != 0;
}

static bool build(Export *export, uint64_t longest_leg)
{
    const ExportRequest *request = export->request;
    RecencyList order;
    Halts halts = find_halts(export, longest_leg, &order);
    if (finds_cutoff(export, &halts)) {
        free(halts.items);
        image_free(&export->image);
        halts = find_halts(export, longest_leg, NULL);
    }
    warming_map(&export->image, &order);

    Walk walk;
    open_walk(export, &walk, NULL);
    Arena arena = image_place_arena(&export->image, walk.runner.guest->hart.pc);
    export->halt_count = halts.count;
    if (export->target->match_machine)
        export->target->match_machine(&export->start, &walk.runner.guest->hart);
    bool fits = legs_write(export->target, &walk, &halts, request->m5ops, &export->image, &arena,
                           &export->course);
    if (fits) {
        load_unused_words(&export->image, walk.runner.guest->space);
        finish_image(export, &order, &arena);
    } else {
        image_free(&export->image);
        free(export->course.arrivals);
    }
    walk_close(&walk);
    buffer_free(&arena.code.bytes);
    buffer_free(&arena.data.bytes);
    free(halts.items);
    free(order.entries);
    return fits;
}

static void load(const Image *image, AddressSpace *space)
{
    uint64_t *addresses = image_addresses(image);
    /* One mapping for many pages, as the host allows only so many. */
    const uint64_t near = 1 << 24;
    for (size_t first = 0, last; first < image->pages.count; first = last + 1) {
        for (last = first;
             last + 1 < image->pages.count && addresses[last + 1] - addresses[last] < near;)
            last++;
        space_map(space, addresses[first], addresses[last] + SPACE_PAGE_BYTES - addresses[first],
                  SPACE_READ | SPACE_WRITE | SPACE_EXECUTE);
    }
    for (size_t i = 0; i < image->count; i++)
        space_write(space, image->contents[i]->address, image->contents[i]->loaded,
                    SPACE_PAGE_BYTES);
    free(addresses);
}

/* Passes over m5ops, which are illegal here. */
static StopReason run(Guest *guest, uint64_t instructions, bool m5ops)
{
    Stop stop = {.reason = STOP_BUDGET};
    while (instructions && stop.reason == STOP_BUDGET) {
        stop = guest_run(guest, instructions);
        instructions -= stop.instructions;
        if (m5ops && (stop.reason == STOP_ILLEGAL || stop.reason == STOP_UNSUPPORTED)) {
            hart_jump(&guest->hart, guest->hart.pc + JUMP_BYTES);
            stop.reason = STOP_BUDGET;
            instructions--;
        }
    }
    return instructions ? STOP_ILLEGAL : stop.reason;
}

static void check(const Export *export)
{
    const Course *course = &export->course;
    bool m5ops = export->request->m5ops;
    Guest guest;
    guest_init(&guest, export->isa, export->request->engine, false);
    load(&export->image, guest.space);
    guest.hart = export->start;
    hart_jump(&guest.hart, export->entry);
    bool agrees = run(&guest, export->prelude, false) == STOP_BUDGET;
    uint64_t executed = 0, pc = export->entry;
    for (size_t i = 0; agrees && i < export->halt_count; i++) {
        const Arrival *arrival = &course->arrivals[i];
        agrees = run(&guest, arrival->executed - executed, m5ops) == STOP_BUDGET &&
                 guest.hart.pc == arrival->pc &&
                 registers_digest(export->target, &guest.hart, arrival->right) == arrival->digest;
        executed = arrival->executed, pc = arrival->pc;
    }
    if (!agrees || run(&guest, course->total - executed, m5ops) != STOP_SYSCALL)
        fail(export->request->path,
             "the executable would stray from the recording before pc 0x%" PRIx64
             ", so it is not written; pick other points",
             pc);
    guest_free(&guest);
}

ExportedRegion export_executable(const Isa *isa, ChunkReader state, const ExportRequest *request)
{
    const ExportTarget *target = isa->export_target;
    if (!target)
        fail(request->path,
             "checkpoints of %s programs cannot become executables; make ChampSim traces of them",
             isa->abi->name);
    Export export = {.isa = isa, .target = target, .request = request};
    keep_state(&export, state);
    if (!build(&export, UINT64_MAX) && !build(&export, SHORT_LEG))
        fail(request->path, "the program's code leaves no room for ours; pick other points");
    check(&export);
    elf_write(isa, &export.image, export.entry, request->path);

    const Course *course = &export.course;
    uint64_t instructions = course->region_end - course->region_start;
    ExportedRegion region = {export.prelude + course->warmup_start,
                             course->region_start - course->warmup_start, instructions,
                             instructions - request->region.length};
    free(export.course.arrivals);
    image_free(&export.image);
    buffer_free(&export.state.bytes);
    return region;
}
