#include "common/traced/native/verdict.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/paths.h"
#include "common/source/region.h"

enum { MOST_LISTED = 4, TRIFLE = 100 /* one part in so many */ };

void verdict_take_notice(TreeEnd *end, const NoticeMessage *notice)
{
    const Launch *launch = end->launch;
    if (notice->notice == NOTICE_FUNCTION) {
        end->found_from |= launch->roi_from && strcmp(notice->text, launch->roi_from) == 0;
        end->found_to |= launch->roi_to && strcmp(notice->text, launch->roi_to) == 0;
    } else if (notice->notice == NOTICE_EMULATED && !launch->process) {
        fail(launch->argv[0],
             "starts %s, which is not an x86-64 program and cannot be followed from one; leave the "
             "launcher out, and give that program and its arguments after --",
             notice->text);
    } else if (notice->notice == NOTICE_EMULATED || notice->notice == NOTICE_UNFOLLOWED) {
        warn(launch->argv[0],
             "starts %s, whose instructions are not counted, since it is set-user-ID or not for "
             "x86-64; if the work is done there, use a plain x86-64 build of it",
             notice->text);
    }
}

static double share_of(const TreeEnd *end, const Member *member)
{
    uint64_t total = 0;
    for (size_t i = 0; i < end->member_count; i++)
        total += end->members[i]->totals.executed;
    return total ? 100 * (double)member->totals.executed / (double)total : 0;
}

/* The largest process of each name, from the largest down; not those named as the chosen one. */
static char *list_others(const TreeEnd *end)
{
    Names names = {0}, listed = {0};
    if (end->chosen)
        names_add(&names, end->chosen->name);
    while (listed.count < MOST_LISTED) {
        const Member *largest = NULL;
        for (size_t i = 0; i < end->member_count; i++) {
            const Member *member = end->members[i];
            if ((!largest || member->totals.executed > largest->totals.executed) &&
                names_find(&names, member->name) == NAME_ABSENT)
                largest = member;
        }
        if (!largest)
            break;
        names_add(&names, largest->name);
        names_take(&listed, xasprintf("%s (%.1f%%)", largest->name, share_of(end, largest)));
    }
    char *text = names_join(&listed, ", ");
    names_free(&names);
    names_free(&listed);
    return text;
}

static void judge_status(const TreeEnd *end)
{
    const char *program = end->launch->argv[0];
    bool has_failed = end->status != 0 && !end->was_stopped;
    for (size_t i = 0; i < end->member_count; i++) {
        const Member *member = end->members[i];
        if (member->undecoded && (has_failed || member->totals.fate == FATE_SIGNAL))
            fail(program,
                 "%s uses the instruction %s, which Valgrind lacks; build it with -march=x86-64-v3",
                 member->name, member->undecoded);
        if (member->unrecordable && (has_failed || member == end->chosen))
            fail(program, "cannot be recorded: %s %s", member->name, member->unrecordable);
    }
    if (has_failed && (!end->member_count || !member_is_whole(end->members[0])))
        fail(program, "%s before Valgrind had run it to its end; see any message above",
             describe_status(end->status));
    if (has_failed)
        fail(program, "%s; only a run that succeeds is sampled", describe_status(end->status));
}

static void judge_region(const TreeEnd *end)
{
    const Launch *launch = end->launch;
    uint64_t reached = 0;
    for (size_t i = 0; i < end->member_count; i++)
        if (end->members[i]->is_candidate)
            reached = max_u64(reached, end->members[i]->totals.reached);
    region_judge(launch, (RegionOutcome){.found_from = end->found_from,
                                         .found_to = end->found_to,
                                         .was_entered = reached > 0,
                                         .was_left = end->chosen->left_region,
                                         .was_stopped = end->was_stopped});
    if (!end->chosen->counted)
        fail(launch->argv[0], "ended before anything was counted; lower --skip below %" PRIu64,
             reached);
}

static void judge_choice(const TreeEnd *end)
{
    const Launch *launch = end->launch;
    const Member *chosen = end->chosen;
    const char *program = launch->argv[0];
    if (!member_is_whole(chosen))
        fail(program,
             "its largest process, %s, was killed or outlived it, and is not recorded to its end; "
             "wait for it in the command, or stop the run with --limit",
             chosen->name);
    if (!launch->process && strncmp(chosen->name, "qemu-", 5) == 0 &&
        strncmp(path_base(program), "qemu-", 5) != 0)
        fail(program,
             "leaves its work to the emulator %s; give the emulated program and its arguments "
             "after --, or measure the emulator itself with --process %s",
             chosen->name, chosen->name);
    uint64_t counted = chosen->totals.reached - launch->skip;
    INVARIANT(chosen->counted == (launch->limit ? min_u64(counted, launch->limit) : counted));
}

static void state_doubts(const TreeEnd *end)
{
    const Member *chosen = end->chosen;
    const char *program = end->launch->argv[0];
    if (end->member_count > 1) {
        char *others = list_others(end);
        char *advice = xasprintf("; %s --process NAME picks another: %s", diag_tool(), others);
        warn(program,
             "the process measured is %s, which executed %.1f%% of the instructions of the %zu "
             "that ran%s%s",
             chosen->name, share_of(end, chosen), end->processes,
             end->was_stopped ? " until it reached the limit" : "", *others ? advice : "");
        free(others);
        free(advice);
    }
    if (chosen->launcher_counted > chosen->counted / TRIFLE)
        warn(program,
             "%.1f%% of the instructions measured are those of %s, which then became %s; "
             "%s --process %s leaves them out",
             100 * (double)chosen->launcher_counted / (double)chosen->counted, chosen->launcher,
             chosen->name, diag_tool(), chosen->name);
    if (chosen->totals.fate == FATE_SIGNAL)
        warn(program, "%s was ended by a signal; check that it had done its work", chosen->name);
    else if (chosen->totals.fate == FATE_EXIT && chosen->totals.status)
        warn(program, "%s exited with status %d; check that it did its work", chosen->name,
             chosen->totals.status);
    if (end->left_running && !end->was_stopped)
        warn(program,
             "left %s waiting in the background, and it was stopped; if it had work to do, wait "
             "for it in the command",
             end->left_running->name);
}

void verdict_judge(const TreeEnd *end)
{
    judge_status(end);
    if (!end->chosen && end->launch->process)
        fail(end->launch->argv[0], "ran no process named %s; give --process one of: %s",
             end->launch->process, list_others(end));
    if (!end->chosen)
        fail(end->launch->argv[0], "Valgrind did not run it; see any message above");
    judge_region(end);
    judge_choice(end);
    state_doubts(end);
}

void verdict_check_replay(const TreeEnd *end, HostRecordingHead head)
{
    const Member *chosen = end->chosen;
    const char *changed = file_stamps_find_changed(&chosen->mapped);
    if ((chosen->unsure || changed) && !host_replay_succeeds(head, spool_reader(chosen->log)))
        fail(end->launch->argv[0],
             "cannot be recorded: the memory of %s is changed from outside, through %s%s; run it "
             "so that it shares no memory with another live process",
             chosen->name, chosen->unsure ? chosen->unsure : "the mapping of ",
             chosen->unsure ? "" : changed);
}
