/* Writes the log: where each stint ended if anything then happened, and how the registers changed.
 */
#include "tools/valgrind-tool/log.h"

enum { LONGEST_ENTRY = VKI_PAGE_SIZE + 32 };

/* What a replay has been told of the latest stint. One that is still UNDER_WAY when anything else
 * is logged has been cut short by a fault. */
typedef enum { STINT_LOGGED, STINT_UNDER_WAY, STINT_ENDED } Stint;

Bool is_recording;
static UChar buffer[MESSAGE_MAX_BYTES];
static SizeT filled;
static Stint stint;
static Long logged_at;
static ThreadId thread, highest_thread;
static Bool registers_are_unknown;
static Registers known[MAX_THREADS]; /* as a replay has them */

static void put(ULong number)
{
    for (; number >= 0x80; number >>= 7)
        buffer[filled++] = number | 0x80;
    buffer[filled++] = number;
}

static void send(void)
{
    if (filled)
        channel_send(MESSAGE_LOG, buffer, filled);
    filled = 0;
}

/* A message holds whole entries, so the log stays sound if exec drops what follows. */
static void begin(LogEntry entry)
{
    if (filled > sizeof buffer - LONGEST_ENTRY)
        send();
    put(entry);
}

static void begin_run(LogEntry entry)
{
    Long executed = counter_executed();
    tl_assert(executed >= logged_at);
    begin(entry);
    put(executed - logged_at);
    logged_at = executed;
}

static void put_registers(const Registers *now)
{
    begin(LOG_REGISTERS);
    for (UInt i = 0; i < REGISTER_COUNT; i++)
        if (registers_are_unknown || now->words[i] != known[thread].words[i]) {
            put(i + 1);
            put(now->words[i]);
        }
    put(0);
    known[thread] = *now;
    registers_are_unknown = False;
}

static void log_stint(void)
{
    if (stint == STINT_UNDER_WAY) {
        /* What the registers hold at a fault depends on the instrumentation. */
        begin_run(LOG_RUN_TO_FAULT);
        registers_are_unknown = True;
    } else if (stint == STINT_ENDED) {
        begin_run(LOG_RUN);
        put(known[thread].words[REGISTER_INDEX(RCX)]);
        put(registers_check(&known[thread]));
    }
    stint = STINT_LOGGED;
}

void record_start(void)
{
    is_recording = True;
    filled = 0;
    stint = STINT_LOGGED;
    logged_at = counter_executed();
    thread = 0;
    for (; highest_thread; highest_thread--)
        known[highest_thread] = (Registers){0};
    begin(LOG_IMAGE);
    RECORD(LOG_REGION, settings.in_region);
    RECORD(LOG_EXACT, instrument_keeps_registers_exact());
    mappings_start();
}

static Bool are_known(const Registers *now)
{
    ULong difference = registers_are_unknown;
    for (UInt i = 0; i < REGISTER_COUNT; i++)
        difference |= now->words[i] ^ known[thread].words[i];
    return difference == 0;
}

void record_before_stint(const VexGuestAMD64State *state)
{
    ThreadId running = VG_(get_running_tid)();
    static Registers now;
    if (!is_recording)
        return;
    registers_get(&now, state);
    if (stint == STINT_UNDER_WAY || running != thread || !are_known(&now))
        log_stint();
    if (running != thread) {
        tl_assert(running < MAX_THREADS);
        if (registers_are_unknown) /* settles those of the thread that faulted */
            put_registers(&known[thread]);
        RECORD(LOG_THREAD, running);
        thread = running;
        highest_thread = VG_MAX(highest_thread, thread);
    }
    if (!are_known(&now))
        put_registers(&now);
    stint = STINT_UNDER_WAY;
}

void record_after_stint(const VexGuestAMD64State *state)
{
    if (!is_recording)
        return;
    registers_get(&known[thread], state);
    stint = STINT_ENDED;
}

void record_entry(LogEntry entry, UInt count, const ULong numbers[])
{
    if (!is_recording)
        return;
    log_stint();
    begin(entry);
    for (UInt i = 0; i < count; i++)
        put(numbers[i]);
}

static Bool is_zero_page(const ULong *words)
{
    for (UInt i = 0; i < VKI_PAGE_SIZE / sizeof *words; i++)
        if (words[i])
            return False;
    return True;
}

/* Within one page. */
static void put_memory(Addr start, SizeT bytes)
{
    Bool is_zero = bytes == VKI_PAGE_SIZE && is_zero_page((const ULong *)start);
    begin(is_zero ? LOG_ZERO : LOG_WRITE);
    put(start);
    put(bytes);
    if (!is_zero) {
        copy_bytes(buffer + filled, (const void *)start, bytes);
        filled += bytes;
    }
}

void record_memory(Addr start, SizeT bytes)
{
    if (!is_recording)
        return;
    log_stint();
    pages_reveal(start, bytes);
    for (Addr end = start + bytes, next; start < end; start = next) {
        const NSegment *segment = program_segment_at(start);
        next = VG_MIN(VG_PGROUNDDN(start) + VKI_PAGE_SIZE, end);
        if (segment && segment->hasW && (segment->kind == SkAnonC || page_is_readable(start)))
            put_memory(start, next - start);
    }
}

void record_untouched_page(Addr page)
{
    put_memory(page, VKI_PAGE_SIZE);
}

ULong record_value(ULong value)
{
    if (is_recording) {
        begin_run(LOG_RUN_TO_VALUE);
        put(value);
    }
    return value;
}

void record_flush(void)
{
    if (!is_recording)
        return;
    log_stint();
    send();
}
