#include "common/guest/cores/image.h"

#include "common/guest/linux/memory/mapping_list.h"
#include "common/guest/linux/saved/kernel_state.h"

/* Each chunk begins with one of these. They come in this order. */
enum { PART_STATE = 1, PART_PAGES, PART_ANSWERS, PART_SEQUEL };

/* It may be NULL. One that is loaded is kept in `names`. */
static const char *walk_name(StateWalk *walk, const char *name, Names *names)
{
    if (!walk_number(walk, name != NULL, 1))
        return NULL;
    if (!walk->in) {
        put_string(walk->out, name);
        return name;
    }
    names_take(names, get_string(walk->in));
    return names->items[names->count - 1];
}

static void walk_launch(StateWalk *walk, Launch *launch, Names *names)
{
    launch->roi_from = walk_name(walk, launch->roi_from, names);
    launch->roi_to = walk_name(walk, launch->roi_to, names);
    WALK(walk, launch->skip);
    WALK(walk, launch->roi);
    WALK(walk, launch->no_children);
}

static void walk_progress(StateWalk *walk, Selection *selection, Lockstep *lockstep, unsigned cores)
{
    WALK(walk, selection->in_region);
    WALK(walk, selection->was_left);
    WALK(walk, selection->reached);
    selection->counting = selection->in_region && selection->reached >= selection->launch->skip;
    WALK_UP_TO(walk, lockstep->core, cores - 1);
    WALK(walk, lockstep->spent);
    WALK(walk, lockstep->elapsed);
}

static void take_page(ProcessImage *image, const Process *process, const Mapping *mapping,
                      uint64_t address)
{
    static const uint8_t zeros[SPACE_PAGE_BYTES];
    uint8_t *bytes = buffer_reserve(&image->contents, SPACE_PAGE_BYTES);
    space_peek(process->space, address, bytes, SPACE_PAGE_BYTES);
    if (memcmp(bytes, zeros, sizeof zeros) == 0)
        return;
    image->contents.size += SPACE_PAGE_BYTES;
    GROW(image->pages, image->page_capacity, image->page_count + 1);
    image->pages[image->page_count++] = (ImagePage){(uint32_t)(address >> SPACE_PAGE_SHIFT),
                                                    .is_code = mapping->protection & SPACE_EXECUTE};
}

ProcessImage process_image_take(const Threaded *threaded, const Lockstep *lockstep,
                                const PageLog *log)
{
    Process *process = threaded->process;
    ProcessImage image = {0};
    StateWalk walk = {.out = &image.state};
    Launch launch = *process->launch;
    Selection selection = threaded->selection;
    Lockstep turn = *lockstep;
    put_u8(&image.state, PART_STATE);
    put_string(&image.state, launch.argv[0]);
    walk_launch(&walk, &launch, NULL);
    kernel_state_save(process, &image.state);
    walk_progress(&walk, &selection, &turn, process->scheduler.core_count);
    for (size_t i = 0; i < process->mappings.count; i++) {
        const Mapping *mapping = &process->mappings.items[i];
        for (uint64_t at = mapping->start; at < mapping->end; at += SPACE_PAGE_BYTES)
            if (log->stamps[at >> SPACE_PAGE_SHIFT])
                take_page(&image, process, mapping, at);
    }
    return image;
}

static void send(ChunkWriter out, Buffer *chunk)
{
    out.write(out.context, chunk->data, chunk->size);
    chunk->size = 0;
}

/* Runs of consecutive pages that are all held, or all left out. */
static void write_pages(const ProcessImage *image, Buffer *chunk, ChunkWriter out)
{
    const ImagePage *pages = image->pages;
    for (size_t first = 0, count; first < image->page_count; first += count) {
        for (count = 1; first + count < image->page_count &&
                        count < CHUNK_BYTES / SPACE_PAGE_BYTES &&
                        pages[first + count].number == pages[first].number + count &&
                        pages[first + count].left_out == pages[first].left_out;)
            count++;
        if (chunk->size == 0)
            put_u8(chunk, PART_PAGES);
        put_varint(chunk, pages[first].number);
        put_varint(chunk, count);
        put_u8(chunk, pages[first].left_out);
        if (!pages[first].left_out)
            put_bytes(chunk, image->contents.data + first * SPACE_PAGE_BYTES,
                      count * SPACE_PAGE_BYTES);
        if (chunk->size >= CHUNK_BYTES || first + count == image->page_count)
            send(out, chunk);
    }
}

void process_image_write(const ProcessImage *image, const Sequel *sequel, ChunkWriter out)
{
    Buffer chunk = {0};
    out.write(out.context, image->state.data, image->state.size);
    write_pages(image, &chunk, out);
    for (size_t at = 0; at < sequel->answers.size; at += CHUNK_BYTES) {
        put_u8(&chunk, PART_ANSWERS);
        put_bytes(&chunk, sequel->answers.data + at,
                  min_u64(sequel->answers.size - at, CHUNK_BYTES));
        send(out, &chunk);
    }
    put_u8(&chunk, PART_SEQUEL);
    put_varint(&chunk, sequel->position);
    put_varint(&chunk, sequel->instructions);
    for (unsigned core = 0; core < MAX_CORES; core++)
        put_varint(&chunk, sequel->shares[core]);
    put_work(&chunk, &sequel->work);
    send(out, &chunk);
    buffer_free(&chunk);
}

void process_image_free(ProcessImage *image)
{
    buffer_free(&image->state);
    free(image->pages);
    buffer_free(&image->contents);
}

static uint8_t next_part(ChunkReader chunks, Cursor *in)
{
    const char *origin = in->origin;
    if (!chunks.read(chunks.context, in))
        fail(origin, "the image of the program has no end; make the stream again");
    return get_u8(in);
}

static void read_state(Restored *restored, Effects *effects, Cursor *in)
{
    StateWalk walk = {.in = in};
    restored->argv[0] = get_string(in);
    restored->launch.argv = restored->argv;
    walk_launch(&walk, &restored->launch, &restored->functions);
    Process *process = kernel_state_load(in, &restored->launch, effects);
    restored->threaded = threaded_adopt(process);
    walk_progress(&walk, &restored->threaded->selection, &restored->lockstep,
                  process->scheduler.core_count);
}

static void read_pages(Restored *restored, Effects *effects, Cursor *in)
{
    while (cursor_left(in)) {
        uint64_t first = get_bounded(in, SPACE_BYTES >> SPACE_PAGE_SHIFT, "a page's number");
        uint64_t count = get_bounded(in, CHUNK_BYTES / SPACE_PAGE_BYTES, "a run of pages");
        uint64_t address = first << SPACE_PAGE_SHIFT, size = count << SPACE_PAGE_SHIFT;
        cursor_require(in,
                       space_accessible(effects->guest.space, address, size, SPACE_MAPPED) == size,
                       "the image has pages that are not mapped");
        if (!get_u8(in)) {
            effects_write(effects, address, get_bytes(in, size), size);
            continue;
        }
        restored->lacks_pages = true;
        while (count--)
            restored->pages.stamps[first + count] = PAGE_ABSENT;
    }
}

void process_image_restore(Restored *restored, const Isa *isa, ChunkReader chunks, int engine)
{
    *restored = (Restored){0};
    Sequel *sequel = &restored->sequel;
    Cursor in = {0};
    uint8_t part = next_part(chunks, &in);
    cursor_require(&in, part == PART_STATE, "the image does not begin with the kernel's state");
    restored->origin = in.origin;
    Effects *effects = effects_create(isa, engine, (ChunkWriter){0});
    read_state(restored, effects, &in);
    page_log_init(&restored->pages, effects);
    while ((part = next_part(chunks, &in)) == PART_PAGES)
        read_pages(restored, effects, &in);
    for (; part == PART_ANSWERS; part = next_part(chunks, &in))
        put_bytes(&sequel->answers, in.at, cursor_left(&in));
    cursor_require(&in, part == PART_SEQUEL, "the parts of the image are out of order");
    sequel->position = get_varint(&in);
    sequel->instructions = get_varint(&in);
    for (unsigned core = 0; core < MAX_CORES; core++)
        sequel->shares[core] = get_varint(&in);
    sequel->work = get_work(&in);
}

void restored_free(Restored *restored)
{
    restored->threaded->source.close(&restored->threaded->source);
    page_log_free(&restored->pages);
    work_free(&restored->sequel.work);
    buffer_free(&restored->sequel.answers);
    names_free(&restored->functions);
    free(restored->argv[0]);
}
