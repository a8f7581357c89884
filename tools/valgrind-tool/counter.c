/* Turns the counts that instrumented code keeps into exact intervals, and sends its steps. */
#include "common/source/fitted_length.h"
#include "tools/valgrind-tool/tool.h"

enum {
    COUNT_CAPACITY = MESSAGE_MAX_BYTES / sizeof(CountMessage),
    STEP_WORDS = MESSAGE_MAX_BYTES / sizeof(ULong),
};

Long budget;
static Long boundary; /* the position at which the budget is spent */
static Block *first_run, **last_run = &first_run;
static CountMessage counts[COUNT_CAPACITY];
static SizeT count_total;

static ULong steps[STEP_WORDS]; /* the first word is the position of the first step */
ULong *step_cursor = steps + 1;
ULong *const step_high_water = steps + STEP_WORDS - (1 + NO_SLOT);

static void send_steps(Long position)
{
    if (position > settings.skip && (Long)steps[0] < settings.steps_until)
        channel_send(MESSAGE_STEPS, steps, (step_cursor - steps) * sizeof *steps);
    steps[0] = position;
    step_cursor = steps + 1;
}

static void send_counts(void)
{
    if (count_total && boundary > settings.skip)
        channel_send(MESSAGE_COUNTS, counts, count_total * sizeof *counts);
    count_total = 0;
}

static void add_count(Addr pc, ULong instructions)
{
    if (count_total == COUNT_CAPACITY)
        send_counts();
    if (instructions)
        counts[count_total++] = (CountMessage){pc, instructions};
}

static void collect_runs(void)
{
    *last_run = NULL;
    for (Block *block = first_run; block; block = block->next_run) {
        add_count(block->pc, block->runs * block->instructions);
        block->runs = 0;
    }
    last_run = &first_run;
}

static void set_boundary_after(Long position)
{
    Long counted = position - settings.skip;
    /* The profile may be fitting its length to the run. If not, it adds the finer counts up. */
    Long length = settings.interval == LONGEST_FITTED_LENGTH && counted >= 0
                      ? (Long)fitted_length(counted)
                      : settings.interval;
    boundary = counted < 0 ? settings.skip : position + length - counted % length;
    if (boundary > settings.end)
        boundary = settings.end;
    budget = boundary - position;
}

void counter_start(void)
{
    steps[0] = settings.executed;
    set_boundary_after(settings.executed);
}

/* Takes back the run of a block that overdrew the budget, and shares it among its intervals. Past
 * the end the budget stays overdrawn, so that the next block stops the program. */
static void split_run(Block *block)
{
    Long left = block->instructions;
    block->runs--;
    budget += left;
    collect_runs();
    while (left > budget) {
        add_count(block->pc, budget);
        left -= budget;
        send_counts();
        if (boundary == settings.end) {
            budget = -left;
            return;
        }
        set_boundary_after(boundary);
    }
    add_count(block->pc, left);
    budget -= left;
    channel_flush();
}

void counter_attend(Block *block)
{
    Long position = boundary - budget - block->instructions;
    if (position >= settings.end) {
        block->runs--;
        budget += block->instructions;
        counter_finish();
        VG_(exit)(0);
    }
    if (step_cursor > step_high_water)
        send_steps(position);
    if (block->runs == 1) {
        *last_run = block;
        last_run = &block->next_run;
    }
    if (budget < 0)
        split_run(block);
}

void counter_add_string(Block *block, ULong rsi, ULong rdi, Long repeats)
{
    block->runs++;
    budget--;
    counter_attend(block);
    if (settings.steps_until) {
        *step_cursor++ = block->step_head;
        step_cursor[STRING_RSI] = rsi;
        step_cursor[STRING_RDI] = rdi;
        step_cursor[STRING_REPEATS] = repeats;
        step_cursor += STRING_SLOTS;
    }
}

Long counter_flush(void)
{
    Long position = boundary - budget;
    collect_runs();
    send_counts();
    send_steps(position);
    channel_flush();
    return position;
}

void counter_finish(void)
{
    ULong executed = counter_flush();
    channel_send(MESSAGE_END, &executed, sizeof executed);
    channel_flush();
}
