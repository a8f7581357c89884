/* Turns the counts that instrumented code keeps into exact intervals. */
#include "common/source/fitted_length.h"
#include "tools/valgrind-tool/tool.h"

_Static_assert((int)DETAIL_STRIDE > (int)MAX_BLOCK_INSTRUCTIONS, "only a boundary splits a block");

enum { COUNT_CAPACITY = MESSAGE_MAX_BYTES / sizeof(CountMessage) };

Long budget, stop_budget;
static Long boundary; /* the position at which counts are next sent */
static Long spent_at; /* that at which the budget is spent, which is no later */
/* Outside the region the position runs on, and is put back when the region is entered again. */
static Long left_region_at, outside_region, stop_at = UNREACHED;
static Bool is_measured, is_counting;
static Block *first_run, **last_run = &first_run;
static CountMessage counts[COUNT_CAPACITY];
static SizeT count_total;

static void send_counts(void)
{
    if (count_total && is_counting)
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

/* Steps may begin before the skip, since the host passes over those. */
static Bool wants_detail(Long position)
{
    if (settings.detail == DETAIL_STEPS)
        return is_measured && settings.in_region && position > settings.skip;
    return is_counting;
}

void counter_stop_at(Long executed)
{
    stop_at = executed;
    stop_budget = spent_at + outside_region - stop_at;
}

static void renew_budget(Long position)
{
    spent_at =
        settings.detail == DETAIL_NONE ? boundary : VG_MIN(boundary, position + DETAIL_STRIDE);
    budget = spent_at - position;
    counter_stop_at(stop_at);
}

static void set_boundary_after(Long position)
{
    Long counted = position - settings.skip;
    Bool may_count = is_measured && settings.in_region && position < settings.end;
    is_counting = may_count && counted >= 0;
    if (is_counting) {
        /* The profile may be fitting its length to the run. If not, it adds the finer counts up. */
        Long length = settings.interval == LONGEST_FITTED_LENGTH ? (Long)fitted_length(counted)
                                                                 : settings.interval;
        boundary = VG_MIN(position + length - counted % length, settings.end);
    } else {
        boundary = may_count ? settings.skip : UNREACHED;
    }
    renew_budget(position);
}

void counter_start(Long executed, Long reached, Bool is_candidate)
{
    is_counting = False;
    collect_runs();
    send_counts();
    detail_send(reached, False);
    is_measured = is_candidate;
    left_region_at = reached;
    outside_region = executed - reached;
    set_boundary_after(reached);
}

/* Takes back the run of a block that overdrew the budget, and shares it among its intervals. */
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
        set_boundary_after(boundary);
    }
    add_count(block->pc, left);
    budget -= left;
}

void counter_attend(Block *block)
{
    Long position = spent_at - budget - block->instructions;
    if (budget < 0) {
        renew_budget(position);
        budget -= block->instructions;
    }
    if (budget < 0 && settings.detail == DETAIL_TOUCHES)
        detail_send(position, wants_detail(position));
    else if (detail_cursor > detail_high_water)
        detail_make_room(position, wants_detail(position));
    if (block->runs == 1) {
        *last_run = block;
        last_run = &block->next_run;
    }
    if (budget < 0)
        split_run(block);
    if (settings.detail == DETAIL_TOUCHES)
        detail_add_fetches(block);
}

void counter_add_string(Block *block, ULong rsi, ULong rdi, Long repeats)
{
    block->runs++;
    budget--;
    counter_attend(block);
    if (settings.detail == DETAIL_STEPS || (settings.detail == DETAIL_TOUCHES && is_counting))
        detail_add_string(block, rsi, rdi, repeats);
}

Long counter_executed(void)
{
    return spent_at - budget + outside_region;
}

Long counter_reached(void)
{
    return settings.in_region ? spent_at - budget : left_region_at;
}

static void send_all(void)
{
    detail_send(spent_at - budget, wants_detail(spent_at - budget));
    collect_runs();
    send_counts();
}

void counter_set_region(Bool inside)
{
    Long executed = counter_executed(), reached = counter_reached();
    send_all();
    settings.in_region = inside;
    counter_start(executed, reached, is_measured);
}

void counter_report(Fate fate, Int status)
{
    TotalsMessage totals = {counter_executed(), counter_reached(), fate, status};
    send_all();
    channel_send(MESSAGE_TOTALS, &totals, sizeof totals);
    channel_flush();
}
