#include "tools/estimate/matching.h"

#include <inttypes.h>
#include <string.h>

#include "common/base/alloc.h"

#define DIGITS "0123456789"
#define WAYS "time, listed, interval-in-name, cluster-in-name, rank-in-name, or a list of intervals"

typedef enum { BY_TIME, AS_LISTED, INTERVAL_IN_NAME, CLUSTER_IN_NAME, RANK_IN_NAME, BY_LIST } Way;

static const char *const way_names[BY_LIST] = {"time", "listed", "interval-in-name",
                                               "cluster-in-name", "rank-in-name"};

typedef struct {
    Way way;
    const PointListing *listing;
    Point *points; /* in time order */
    size_t point_count;
} Candidates;

static Way way_of(const char *how)
{
    for (Way way = 0; way < BY_LIST; way++)
        if (strcmp(how, way_names[way]) == 0)
            return way;
    if (!strspn(how, DIGITS) || how[strspn(how, DIGITS ",")] || strstr(how, ",,"))
        fail_usage("--match takes " WAYS ", not '%s'", how);
    return BY_LIST;
}

void matching_check(const char *how)
{
    way_of(how);
}

bool matching_is_list(const char *how)
{
    return how && way_of(how) == BY_LIST;
}

/* Steps over `label` and the number after it. */
static bool take_labelled(const char **at, const char *label, uint64_t *number)
{
    const char *found = strstr(*at, label);
    if (!found || !strspn(found + strlen(label), DIGITS))
        return false;
    char *end;
    *number = strtoull(found + strlen(label), &end, 10);
    *at = end;
    return true;
}

/* What gem5 puts in cpt.simpoint_07_inst_900_weight_0.1_interval_100_warmup_200. */
typedef struct {
    bool named, has_interval;
    uint64_t rank, interval, length;
} Gem5Name;

static Gem5Name gem5_name(const char *file)
{
    Gem5Name name = {0};
    uint64_t start = 0, warmup = 0;
    name.named = take_labelled(&file, "cpt.simpoint_", &name.rank);
    name.has_interval = name.named && take_labelled(&file, "_inst_", &start) &&
                        take_labelled(&file, "_interval_", &name.length) &&
                        take_labelled(&file, "_warmup_", &warmup) && name.length &&
                        (start + warmup) % name.length == 0;
    name.interval = name.has_interval ? (start + warmup) / name.length : 0;
    return name;
}

/* The run of digits `from_end` places before the name's last; NULL if there is none. */
static const char *number_in(const char *name, size_t from_end)
{
    for (const char *at = name + strlen(name); at-- > name;)
        if (strchr(DIGITS, *at) && (at == name || !strchr(DIGITS, at[-1])) && from_end-- == 0)
            return at;
    return NULL;
}

/* A name by itself must leave no choice: it has one number in its last part that has any, or the
 * interval as the DPC-3 traces give it, in 605.mcf_s-665B. NULL otherwise. */
static const char *lone_number(const char *name, Way way)
{
    const char *last = number_in(name, 0), *found = NULL, *digits;
    for (size_t i = 0; way == INTERVAL_IN_NAME && (digits = number_in(name, i)); i++)
        if (digits > name && digits[-1] == '-' && digits[strspn(digits, DIGITS)] == 'B' && !found)
            found = digits;
    const char *before = number_in(name, 1);
    return found ? found : before && !memchr(before, '/', (size_t)(last - before)) ? NULL : last;
}

/* The one number that differs between the names, or NULL. The caller frees the result. */
static uint64_t *numbers_in_names(const char *const *files, size_t count)
{
    uint64_t *found = NULL, *numbers = xcalloc(count, sizeof *numbers);
    for (size_t from_end = 0;; from_end++) {
        size_t have = 0;
        bool differs = false;
        for (const char *digits; have < count && (digits = number_in(files[have], from_end));) {
            numbers[have] = strtoull(digits, NULL, 10);
            differs |= numbers[have++] != numbers[0];
        }
        if (have < count)
            break;
        if (differs && found && memcmp(found, numbers, count * sizeof *found) != 0) {
            free(found);
            found = NULL;
            break;
        }
        if (differs && !found)
            found = xmemdup(numbers, count, sizeof *numbers);
    }
    free(numbers);
    return found;
}

/* A shell's * puts region10 before region2. */
static void refuse_shell_order(const char *const *files, size_t count)
{
    for (size_t i = 1; i < count; i++)
        if (strcmp(files[i - 1], files[i]) > 0)
            return;
    uint64_t *numbers = numbers_in_names(files, count);
    for (size_t i = 1; numbers && i < count; i++)
        if (numbers[i] < numbers[i - 1])
            fail(files[i],
                 "comes after %s, as a shell sorts names and not as they are numbered; "
                 "list the files in order, or match by the number in their names",
                 files[i - 1]);
    free(numbers);
}

static uint64_t *numbers_of_list(const char *list, size_t count)
{
    uint64_t *numbers = xcalloc(count, sizeof *numbers);
    size_t listed = 0;
    for (char *end; *list; list = end + (*end == ','), listed++) {
        uint64_t number = strtoull(list, &end, 10);
        if (listed < count)
            numbers[listed] = number;
    }
    if (listed != count)
        fail_usage("--match lists %zu intervals, for %zu files", listed, count);
    return numbers;
}

static uint64_t *keys_in_names(Way way, const char *const *files, size_t count)
{
    uint64_t *numbers = xcalloc(count, sizeof *numbers);
    size_t named = 0;
    for (; named < count && gem5_name(files[named]).named && way != INTERVAL_IN_NAME; named++)
        numbers[named] = gem5_name(files[named]).rank;
    if (named == count)
        return numbers;
    if (count == 1) {
        const char *digits = lone_number(files[0], way);
        if (!digits)
            fail(files[0],
                 "--match %s cannot tell which number in a lone name is meant; give the "
                 "file's interval instead, as in --match 7",
                 way_names[way]);
        numbers[0] = strtoull(digits, NULL, 10);
        return numbers;
    }
    free(numbers);
    if (!(numbers = numbers_in_names(files, count)))
        fail(files[0],
             "the files' names must differ in exactly one number for --match %s; "
             "list their intervals instead, as in --match 7,2,40",
             way_names[way]);
    return numbers;
}

/* A number for each file, to be read as the way says. */
static uint64_t *keys_of(const Candidates *candidates, const char *how, const char *const *files,
                         size_t count)
{
    if (candidates->way == BY_LIST)
        return numbers_of_list(how, count);
    if (candidates->way != BY_TIME && candidates->way != AS_LISTED)
        return keys_in_names(candidates->way, files, count);
    if (count != candidates->point_count)
        fail(files[0],
             "%zu files cannot be matched in order to %zu points; give one for each, or "
             "say which you have, as in --match 7,2,40 --partial",
             count, candidates->point_count);
    refuse_shell_order(files, count);
    uint64_t *places = xcalloc(count, sizeof *places);
    for (size_t i = 0; i < count; i++)
        places[i] = i;
    return places;
}

static const Point *at_interval(const Candidates *candidates, uint64_t interval)
{
    return sample_find(
        &(Sample){.points = candidates->points, .point_count = candidates->point_count}, interval);
}

/* The files that simpoint-pick writes list and number the points in time order. */
static const Point *point_of(const Candidates *candidates, uint64_t key)
{
    const PointListing *listing = candidates->listing;
    if (candidates->way == BY_LIST || candidates->way == INTERVAL_IN_NAME)
        return at_interval(candidates, key);
    if (candidates->way == BY_TIME || candidates->way == RANK_IN_NAME || listing->count == 0)
        return key < candidates->point_count ? &candidates->points[key] : NULL;
    for (size_t i = 0; i < listing->count; i++)
        if (key == (candidates->way == AS_LISTED ? i : listing->points[i].id))
            return at_interval(candidates, listing->points[i].interval);
    return NULL;
}

/* NULL unless gem5's own names say of every file which interval it is. */
static uint64_t *intervals_by_gem5(const char *const *files, size_t count, uint64_t length)
{
    uint64_t *intervals = xcalloc(count, sizeof *intervals);
    for (size_t i = 0; i < count; i++) {
        Gem5Name name = gem5_name(files[i]);
        if (!name.has_interval) {
            free(intervals);
            return NULL;
        }
        if (length && name.length != length)
            fail(files[i],
                 "was taken for intervals of %" PRIu64
                 " instructions, and the points are of %" PRIu64
                 "; take the checkpoints again with that length",
                 name.length, length);
        intervals[i] = name.interval;
    }
    return intervals;
}

Point *matching_pair(const char *how, const Study *study, const PointListing *listing,
                     const char *const *files, size_t count)
{
    Candidates candidates = {.listing = listing};
    candidates.points = sample_whole(&study->sample, &candidates.point_count);
    if (!how && (count > 1 || candidates.point_count > 1))
        fail_usage("say which file measured which point, with --match " WAYS);
    how = how ? how : way_names[BY_TIME];
    candidates.way = way_of(how);
    uint64_t *stated = intervals_by_gem5(files, count, study->population.interval_length);
    bool by_name = stated && candidates.way >= INTERVAL_IN_NAME && candidates.way <= RANK_IN_NAME;
    uint64_t *keys = by_name ? NULL : keys_of(&candidates, how, files, count);
    Point *paired = xcalloc(count, sizeof *paired);
    for (size_t i = 0; i < count; i++) {
        const Point *point =
            by_name ? at_interval(&candidates, stated[i]) : point_of(&candidates, keys[i]);
        if (stated && (!point || point->interval != stated[i]))
            fail(files[i], "by gem5's name for it, this is interval %" PRIu64 ", %s", stated[i],
                 by_name ? "which is no point; were the checkpoints taken for other points?"
                         : "and --match says otherwise; use --match interval-in-name");
        if (!point)
            fail(files[i],
                 "--match %s gives it the number %" PRIu64 ", which is that of no point; "
                 "intervals and ranks count from 0",
                 how, keys[i]);
        paired[i] = *point;
    }
    free(keys);
    free(stated);
    free(candidates.points);
    return paired;
}
