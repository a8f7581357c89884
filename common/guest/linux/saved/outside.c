#include "common/guest/linux/saved/outside.h"

#include "common/guest/linux/calls/call.h"
#include "common/guest/linux/memory/region_edges.h"
#include "common/guest/linux/memory/usermem.h"

#include <limits.h>
#include <sys/mman.h>
#include <xxhash.h>

enum { CALL_OPENAT = 56, CALL_MMAP = 222, CALL_MEMFD_CREATE = 279 };

/* A letter for each argument. Of these, the question is made:
 *   f  a descriptor: its file        o  the same, and the file's offset, which the call may move
 *   p  a path                        d  the descriptor of a path's folder
 *   n  a number                      v  buffers, followed by their count
 * and b is the buffer that takes the answer. */
static const char *const shapes[SYSCALL_NUMBERS] = {
    [17] = "bn",    [29] = "onb",     [33] = "dp",    [34] = "dp",   [35] = "dp",
    [36] = "pdp",   [37] = "dpdp",    [43] = "pb",    [45] = "pn",   [46] = "fn",
    [47] = "f",     [48] = "dpn",     [49] = "p",     [50] = "f",    [52] = "f",
    [53] = "dp",    [54] = "dp",      [55] = "f",     [56] = "dpn",  [61] = "obn",
    [62] = "onn",   [63] = "obn",     [65] = "ov",    [67] = "fbnn", [69] = "fv-n",
    [71] = "oonn",  [76] = "ononn",   [78] = "dpbn",  [79] = "dpb",  [80] = "fb",
    [88] = "dp",    [222] = "-n--fn", [276] = "dpdp", [279] = "p",   [285] = "ononn",
    [286] = "ov-n", [291] = "dp--b",  [439] = "dpn",
};

typedef struct {
    Syscall row; /* first, so that a call leads here */
    const Syscall *real;
    Outside *outside;
} Wrapped;

typedef struct {
    Cursor body;
    size_t next; /* the following answer to the same question, or this one */
} Answer;

struct Outside {
    Wrapped wrapped[SYSCALL_NUMBERS];
    Buffer *recorded; /* NULL in a replay, which has the rest */
    Answer *answers;
    size_t answer_count, answer_capacity;
    Map due; /* from a question to its next answer, plus one */
    const uint8_t *first, *reached;
};

static int64_t write_away(File *file, const void *bytes, size_t size, uint64_t offset)
{
    (void)file, (void)bytes, (void)offset;
    return (int64_t)size;
}

const FileKind stream_stand_in = {.write = write_away};
const FileKind seekable_stand_in = {.write = write_away, .seekable = true};

static File *file_at(const Call *call, size_t argument)
{
    return descriptor_file(call->process, call_int(call, (unsigned)argument));
}

static bool asks_outside(const Call *call, const char *shape)
{
    if (call->syscall->number == CALL_MMAP && (call->arg[3] & MAP_ANONYMOUS))
        return false;
    for (size_t i = 0; shape[i]; i++)
        if (strchr("fo", shape[i]) && (!file_at(call, i) || file_at(call, i)->kind->walk))
            return false;
    return true;
}

static uint64_t hash_of_argument(const Call *call, size_t index, char letter)
{
    char bytes[IOV_MAX * sizeof(GuestIovec)];
    const File *file = file_at(call, index);
    switch (letter) {
    case 'd':
    case 'f': return file ? file->inode : 0;
    /* A stand-in does not know where its file ends. */
    case 'o': return mix64(file->inode) + (file->flags & O_APPEND ? 0 : file->offset);
    case 'n': return call->arg[index];
    case 'p':
        return user_read_string(call->process, call->arg[index], bytes, PATH_MAX)
                   ? 0
                   : XXH3_64bits(bytes, strlen(bytes));
    case 'v': {
        size_t size = min_u64(call->arg[index + 1], IOV_MAX) * sizeof(GuestIovec);
        return user_read(call->process, call->arg[index], bytes, size) ? 0
                                                                       : XXH3_64bits(bytes, size);
    }
    default: return 0;
    }
}

static uint64_t question_of(const Call *call, const char *shape)
{
    uint64_t question = call->syscall->number;
    for (size_t i = 0; shape[i]; i++)
        question = mix64(question) + hash_of_argument(call, i, shape[i]);
    return question;
}

/* What the addresses of an answer's bytes count from. */
static uint64_t base_of(const Call *call, const char *shape, int64_t result)
{
    const char *buffer = strchr(shape, 'b');
    if (call->syscall->number == CALL_MMAP)
        return (uint64_t)result;
    return buffer ? call->arg[buffer - shape] : 0;
}

static bool opens_file(const Call *call, int64_t result)
{
    unsigned number = call->syscall->number;
    return result >= 0 && (number == CALL_OPENAT || number == CALL_MEMFD_CREATE);
}

/* All that a call leaves behind in the kernel. Returns its result. */
static int64_t walk_outcome(StateWalk *walk, Call *call, const char *shape, int64_t result)
{
    Process *process = call->process;
    WALK(walk, result);
    walk_require(walk, result != CALL_WAITS);
    for (size_t i = 0; shape[i]; i++)
        if (shape[i] == 'o')
            WALK(walk, file_at(call, i)->offset);
    if (opens_file(call, result)) {
        File *file = walk->in ? NULL : descriptor_file(process, (int)result);
        bool seekable = walk_number(walk, file && file->kind->seekable, 1);
        bool closes =
            walk_number(walk, file && process->files.descriptors[result].close_on_exec, 1);
        file = file_walk(walk, process, file, seekable ? &seekable_stand_in : &stream_stand_in);
        if (walk->in)
            result = descriptor_add(process, file, 0, closes ? O_CLOEXEC : 0);
    }
    if (call->syscall->number == CALL_MMAP)
        region_edges_walk(walk, &process->edges);
    WALK(walk, process->files.last_inode);
    WALK(walk, process->random.state); /* /dev/urandom draws on it */
    return result;
}

static void keep_write(void *writes, const Record *record)
{
    if (record->type != RECORD_WRITE)
        return;
    put_varint(writes, record->address);
    put_varint(writes, record->length);
    put_bytes(writes, record->bytes, record->length);
}

static int64_t record_answer(const Wrapped *wrapped, Call *call, const char *shape)
{
    uint64_t question = question_of(call, shape);
    Effects *effects = call->process->effects;
    Buffer writes = {0}, body = {0}, *answers = wrapped->outside->recorded;
    effects->observe = keep_write;
    effects->context = &writes;
    int64_t result = wrapped->real->run(call);
    effects->observe = NULL;
    INVARIANT(result != CALL_WAITS);
    walk_outcome(&(StateWalk){.out = &body}, call, shape, result);
    put_varint(&body, base_of(call, shape, result));
    put_u64(answers, question);
    put_varint(answers, body.size + writes.size);
    put_bytes(answers, body.data, body.size);
    put_bytes(answers, writes.data, writes.size);
    buffer_free(&writes);
    buffer_free(&body);
    return result;
}

static int64_t give_answer(const Wrapped *wrapped, Call *call, const char *shape)
{
    Outside *outside = wrapped->outside;
    uint64_t *due = map_find(&outside->due, question_of(call, shape));
    if (!due)
        fail(call->process->name,
             "its call of %s at pc 0x%" PRIx64 " is not among those recorded: what the program "
             "reads depends on its threads' timing; simulate it with detail-run --full --cores",
             call->syscall->name, call->pc);
    Cursor in = outside->answers[*due - 1].body;
    *due = outside->answers[*due - 1].next + 1;
    outside->reached = in.end > outside->reached ? in.end : outside->reached;

    int64_t result = walk_outcome(&(StateWalk){.in = &in}, call, shape, 0);
    if (call->syscall->number == CALL_MMAP && result >= 0) {
        call->arg[3] |= MAP_ANONYMOUS;
        result = wrapped->real->run(call);
    }
    uint64_t shift = base_of(call, shape, result) - get_varint(&in);
    while (result >= 0 && cursor_left(&in)) {
        uint64_t address = get_varint(&in) + shift, length = get_count(&in, 1);
        if (!effects_write(call->process->effects, address, get_bytes(&in, length), length))
            return -EFAULT;
    }
    return result;
}

static int64_t run_wrapped(Call *call)
{
    const Wrapped *wrapped = (const Wrapped *)call->syscall;
    const char *shape = shapes[wrapped->row.number];
    if (!asks_outside(call, shape))
        return wrapped->real->run(call);
    return (wrapped->outside->recorded ? record_answer : give_answer)(wrapped, call, shape);
}

static Outside *wrap_calls(Process *process)
{
    Outside *outside = xcalloc(1, sizeof *outside);
    for (unsigned number = 0; number < SYSCALL_NUMBERS; number++) {
        const Syscall *real = process->syscalls[number];
        if (!shapes[number])
            continue;
        outside->wrapped[number] = (Wrapped){*real, real, outside};
        outside->wrapped[number].row.run = run_wrapped;
        process->syscalls[number] = &outside->wrapped[number].row;
    }
    /* A restored process may be in the midst of one. */
    for (size_t i = 0; i < process->scheduler.threads.count; i++) {
        Call *call = &process->scheduler.threads.items[i]->call;
        if (call->syscall)
            call->syscall = process->syscalls[call->syscall->number];
    }
    return outside;
}

Outside *outside_record(Process *process, Buffer *answers)
{
    Outside *outside = wrap_calls(process);
    outside->recorded = answers;
    return outside;
}

Outside *outside_replay(Process *process, Cursor answers)
{
    Outside *outside = wrap_calls(process);
    outside->first = outside->reached = answers.at;
    Map latest = {0};
    while (cursor_left(&answers)) {
        uint64_t question = get_u64(&answers);
        size_t size = get_count(&answers, 1), index = outside->answer_count++;
        GROW(outside->answers, outside->answer_capacity, index + 1);
        outside->answers[index] =
            (Answer){cursor_over(get_bytes(&answers, size), size, answers.origin), index};
        uint64_t *previous = map_insert(&latest, question);
        if (*previous)
            outside->answers[*previous - 1].next = index;
        else
            *map_insert(&outside->due, question) = index + 1;
        *previous = index + 1;
    }
    map_free(&latest);
    return outside;
}

size_t outside_reached(const Outside *outside)
{
    return (size_t)(outside->reached - outside->first);
}

void outside_free(Outside *outside)
{
    free(outside->answers);
    map_free(&outside->due);
    free(outside);
}
