#include "common/traced/native/tree.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/base/alloc.h"
#include "common/base/invariant.h"
#include "common/base/number.h"
#include "common/base/paths.h"
#include "common/source/inputs.h"
#include "common/traced/native/command.h"
#include "common/traced/native/verdict.h"

#define UNLIMITED_STACK_BYTES (UINT64_C(16) << 30)

struct Tree {
    const ProfileRequest *request;
    Relay *relay;
    HostProcess *process; /* NULL once the run is over */
    Map latest;           /* the index of each process id's member, plus 1 */
    size_t member_capacity;
    Inputs inputs;
    TreeEnd end;
};

static Names options_for(const Launch *launch)
{
    Names options = {0};
    if (launch->process)
        names_take(&options, xasprintf("--process=%s", path_base(launch->process)));
    if (launch->roi_from)
        names_take(&options, xasprintf("--region-from=%s", launch->roi_from));
    if (launch->roi_to)
        names_take(&options, xasprintf("--region-to=%s", launch->roi_to));
    if (launch_obeys_markers(launch))
        names_add(&options, "--markers=1");
    if (!launch_starts_in_region(launch))
        names_add(&options, "--in-region=0");
    if (launch->stack_bytes)
        names_take(&options, xasprintf("--main-stacksize=%" PRIu64,
                                       min_u64(launch->stack_bytes, UNLIMITED_STACK_BYTES)));
    return options;
}

Tree *tree_start(const Launch *launch, const ProfileRequest *request, ToolDetail detail)
{
    if (launch->sysroot)
        fail(launch->argv[0], "--sysroot is for emulated programs; leave it out for this one");
    if (launch->skip > HOST_MAX_POSITION || launch->limit > HOST_MAX_POSITION ||
        request->interval_length > HOST_MAX_POSITION)
        fail_usage("--skip, --limit and -i go up to 2^60 for a host program");
    Tree *tree = xmalloc(sizeof *tree);
    *tree =
        (Tree){.request = request, .relay = relay_new(launch->stdout_path), .end.launch = launch};
    HostStart start = {.mode = MODE_RECORD,
                       .detail = detail,
                       .skip = launch->skip,
                       .limit = launch->limit,
                       .interval_length = request->interval_length,
                       .options = options_for(launch),
                       .environment = command_environment(launch),
                       .input = command_input(),
                       .relay = tree->relay};
    for (char **argument = launch->argv; *argument; argument++)
        names_add(&start.command, *argument);
    tree->process = host_process_start(start);
    return tree;
}

/* Only the best so far keeps its recording, so a tree of thousands takes little room. */
static void retire(Tree *tree, Member *member)
{
    Member **best = &tree->end.chosen;
    if (!member->profile)
        return;
    member_end(member);
    bool is_better = !*best || member->counted > (*best)->counted;
    if (*best)
        member_drop(is_better ? *best : member);
    if (is_better)
        *best = member;
}

static Member *sender_of(Tree *tree, const Message *message)
{
    TreeEnd *end = &tree->end;
    const StartMessage *start = message->payload;
    uint64_t *latest = map_insert(&tree->latest, message->sender);
    if (message->type == MESSAGE_START && !start->continues) {
        if (*latest)
            retire(tree, end->members[*latest - 1]);
        end->processes += !*latest || end->members[*latest - 1]->totals.fate != FATE_EXEC;
        GROW(end->members, tree->member_capacity, end->member_count + 1);
        end->members[end->member_count++] =
            member_new(message->sender, start->is_candidate, tree->request);
        *latest = end->member_count;
    }
    INVARIANT(*latest);
    return end->members[*latest - 1];
}

/* Without "." and "..", and without what is no file that a user would change. */
static void note_file(Tree *tree, const FileMessage *file)
{
    static const InputUse uses[] = {[FILE_SOUGHT] = INPUT_SOUGHT,
                                    [FILE_READ] = INPUT_READ,
                                    [FILE_MAPPED] = INPUT_READ,
                                    [FILE_MADE] = INPUT_MADE};
    char path[PATH_BYTES + 1];
    size_t length = 0;
    for (const char *part = file->path; *(part += strspn(part, "/"));) {
        size_t size = strcspn(part, "/");
        if (size == 2 && strncmp(part, "..", size) == 0) {
            while (length && path[--length] != '/')
                continue;
        } else if (size != 1 || *part != '.') {
            length += (size_t)sprintf(path + length, "/%.*s", (int)size, part);
        }
        part += size;
    }
    path[length] = '\0';
    if (length && strncmp(path, "/proc/", 6) != 0 && strncmp(path, "/sys/", 5) != 0 &&
        strncmp(path, "/dev/", 5) != 0 && !strstr(path, " (deleted)"))
        inputs_note(&tree->inputs, path, uses[file->use]);
}

/* One that was killed has sent no last word, and its id may be another's by now. */
static bool is_our_tool(uint64_t id)
{
    char *link = xasprintf("/proc/%" PRIu64 "/exe", id), *tool = libexec_path("phasekit-valgrind");
    struct stat running, ours;
    bool is_ours = stat(link, &running) == 0 && stat(tool, &ours) == 0 &&
                   running.st_ino == ours.st_ino && running.st_dev == ours.st_dev;
    free(link);
    free(tool);
    return is_ours;
}

static void end_run(Tree *tree)
{
    TreeEnd *end = &tree->end;
    if (end->was_stopped)
        host_process_kill(tree->process);
    /* Parents first, so that none sees its child end and starts the next. */
    for (size_t i = 0; i < end->member_count; i++) {
        Member *member = end->members[i];
        Fate fate = member->totals.fate;
        if (i > 0 && (fate == FATE_RUNNING || fate == FATE_LIMIT) &&
            *map_find(&tree->latest, member->id) == i + 1 && is_our_tool(member->id)) {
            kill((pid_t)member->id, SIGKILL);
            end->left_running = member;
        }
        retire(tree, member);
    }
    end->status = host_process_wait(tree->process);
    tree->process = NULL;
}

bool tree_next(Tree *tree, Message *message)
{
    if (tree->process && (tree->end.was_stopped || !host_process_read(tree->process, message)))
        end_run(tree);
    if (!tree->process)
        return false;
    Member *member = sender_of(tree, message);
    member_take(member, message);
    if (message->type == MESSAGE_FILE)
        note_file(tree, message->payload);
    else if (message->type == MESSAGE_NOTICE)
        verdict_take_notice(&tree->end, message->payload);
    else if (message->type == MESSAGE_TOTALS && member_is_whole(member) &&
             member->totals.fate != FATE_EXEC)
        retire(tree, member);
    tree->end.was_stopped |= member->totals.fate == FATE_LIMIT;
    return true;
}

TreeResult tree_finish(Tree *tree, bool will_replay)
{
    for (Message message; tree_next(tree, &message);)
        continue;
    TreeEnd *end = &tree->end;
    verdict_judge(end);
    Member *chosen = end->chosen;
    TreeResult result = {
        .outcome = {.threads = chosen->threads, .inputs = inputs_list(&tree->inputs)},
        .head = {end->launch->skip, end->launch->limit, chosen->counted},
        .log = chosen->log,
    };
    if (will_replay)
        verdict_check_replay(end, result.head);
    member_give_intervals(chosen, tree->request);
    chosen->log = spool_new(); /* the result has taken its own */
    relay_close(tree->relay);
    for (size_t i = 0; i < end->member_count; i++)
        member_free(end->members[i]);
    free(end->members);
    inputs_free(&tree->inputs);
    map_free(&tree->latest);
    free(tree);
    return result;
}
