/* Judges a tree's run: fails the tool where the number would be wrong, and says what is in doubt.
 */
#ifndef PHASEKIT_NATIVE_VERDICT_H
#define PHASEKIT_NATIVE_VERDICT_H

#include "common/traced/native/member.h"
#include "common/traced/native/replay.h"

typedef struct {
    const Launch *launch;
    Member **members; /* in order of starting; a child's first exec starts a new one */
    size_t member_count, processes;
    Member *chosen;             /* NULL if none was a candidate */
    const Member *left_running; /* one of those that we had to kill, or NULL */
    bool was_stopped;           /* by --limit */
    int status;                 /* of the first process */
    bool found_from, found_to;  /* the region's functions */
} TreeEnd;

void verdict_take_notice(TreeEnd *end, const NoticeMessage *notice);
/* Returns only if there is a chosen member, and it is whole. */
void verdict_judge(const TreeEnd *end);
/* If the chosen member's memory may have changed unseen, finds out now by replaying it. */
void verdict_check_replay(const TreeEnd *end, HostRecordingHead head);

#endif
