/* One process of a tree: its totals and, while it may yet be the one that is measured, its
 * intervals and its log. A member owns all that it points to. */
#ifndef PHASEKIT_NATIVE_MEMBER_H
#define PHASEKIT_NATIVE_MEMBER_H

#include "common/traced/native/process.h"
#include "common/traced/native/spool.h"
#include "common/traced/native/stamp.h"
#include "common/traced/stored/profile.h"

typedef struct {
    uint64_t id;
    char *name;     /* of its latest program, without the folder */
    char *launcher; /* of the program before that, or NULL; with the instructions counted by then */
    uint64_t launcher_counted;
    TotalsMessage totals;
    bool is_candidate, left_region;
    uint64_t counted, threads;
    char *unsure, *unrecordable; /* the first of each notice, or NULL */
    char *undecoded;             /* the last instruction that Valgrind did not know, or NULL */

    ProfileRequest request; /* into `intervals` */
    TraceProfile *profile;  /* NULL once it has ended */
    Spool *intervals, *log; /* NULL once it has been dropped */
    FileStamps mapped;
} Member;

Member *member_new(uint64_t id, bool is_candidate, const ProfileRequest *request);
void member_free(Member *member);

void member_take(Member *member, const Message *message);
/* No more will come. */
void member_end(Member *member);
/* It has ended, and will not be measured. */
void member_drop(Member *member);

/* Whether it ended with its counts and its log in step. */
bool member_is_whole(const Member *member);
void member_give_intervals(Member *member, const ProfileRequest *request);

#endif
