#include "formats/foreign/points_read.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/map.h"
#include "common/base/number.h"
#include "formats/foreign/numeral.h"
#include "formats/foreign/pinpoints.h"
#include "formats/foreign/place.h"
#include "formats/foreign/words.h"

#define DIGITS "0123456789"

/* Weights rounded to a few figures may add up to this. */
static const double ROUNDED_WHOLE = 1.02;
/* Pin ends a region with a whole block. */
static const double LENGTH_TOLERANCE = 0.05;

typedef struct {
    double value;
    uint64_t id, line;
} Row;

/* One of the two files. */
typedef struct {
    const char *name, *noun;
    bool is_weights, has_ids;
    Row *rows;
    size_t count, capacity;
    uint64_t grouped_line; /* the first that may begin with thousands, as in 1,234; or 0 */
    size_t grouped_count;
    Map by_id; /* to the row's index + 1 */
} Column;

/* Makes blanks of whatever parts the cells. A comma does so unless it can only be a decimal mark:
 * in a weight that has no point, on a line with one comma. */
static void blank_separators(char *line, bool is_weights)
{
    char *comma = strchr(line, ',');
    bool decimal = is_weights && comma && !strchr(line, '.') && comma[1] >= '0' && comma[1] <= '9';
    line[strcspn(line, "#")] = 0;
    for (char *at = line; *at; at++) {
        if (at[0] == '\xc2' && at[1] == '\xa0')
            at[0] = at[1] = ' ';
        else if (*at == ';' || *at == '"' || (*at == ',' && !(decimal && at == comma)))
            *at = ' ';
    }
}

static bool is_whole(double value)
{
    return value >= 0 && value <= 0x1p53 && value == floor(value);
}

static bool parse_cell(const char *cell, double *value)
{
    return cell && numeral_parse(cell, strchr(cell, ',') ? MARK_COMMA : MARK_POINT, value);
}

static void check_value(const Column *column, const TextReader *text, const char *cell,
                        double value)
{
    if (value < 0)
        text_fail(text, "the %s %.40s is negative", column->noun, cell);
    if (value > 0x1p53)
        text_fail(text, "the %s %.40s is above the limit of 2^53", column->noun, cell);
    if (!column->is_weights && !is_whole(value))
        text_fail(text, "the interval %.40s is not whole; are points and weights swapped?", cell);
}

/* Whether the line begins as 1,234 does, with one of `marks`; two cells could, too. */
static bool may_be_grouped(const char *line, const char *marks)
{
    line += strspn(line, " \t\"");
    size_t leading = strspn(line, DIGITS), mark = strspn(line + leading, marks);
    return leading >= 1 && leading <= 3 && *line != '0' &&
           mark == (line[leading] == '\xc2' ? 2 : 1) && strspn(line + leading + mark, DIGITS) == 3;
}

static _Noreturn void refuse_grouping(const Column *column, uint64_t line)
{
    fail(place_in(column->name, line),
         "the interval seems to have a thousands separator, which "
         "cannot be told from the end of a cell or a decimal mark; save the file without them");
}

static void read_row(Column *column, const TextReader *text, char *line)
{
    if (!column->is_weights && may_be_grouped(line, "."))
        refuse_grouping(column, text_line_number(text));
    if (!column->is_weights && may_be_grouped(line, ", \xc2\xa0") && column->grouped_count++ == 0)
        column->grouped_line = text_line_number(text);
    blank_separators(line, column->is_weights);
    const char *first = word_cut(&line), *second = word_cut(&line), *third = word_cut(&line);
    double value, id = (double)column->count;
    if (!first)
        return;
    if (!parse_cell(first, &value)) {
        bool like_a_row = !third && parse_cell(second, &id);
        if (column->count == 0 && !like_a_row)
            return; /* a title or a header */
        text_fail(text, "the %s '%.40s' is not a number; correct or remove the row", column->noun,
                  first);
    }
    check_value(column, text, first, value);
    bool misshapen = third || (column->count && column->has_ids != (second != NULL));
    if (misshapen && column->grouped_line)
        refuse_grouping(column, column->grouped_line);
    if (misshapen)
        text_fail(text, "every row must be '%s cluster', or every row '%s' alone", column->noun,
                  column->noun);
    if (second && !(parse_cell(second, &id) && is_whole(id)))
        text_fail(text, "the cluster '%.40s' is not a whole number from 0", second);
    uint64_t *index = map_insert(&column->by_id, (uint64_t)id);
    if (*index && column->grouped_count > column->count)
        refuse_grouping(column, column->grouped_line);
    if (*index)
        text_fail(text, "cluster %.0f is already on line %" PRIu64, id,
                  column->rows[*index - 1].line);
    column->has_ids = second != NULL;
    GROW(column->rows, column->capacity, column->count + 1);
    column->rows[column->count++] = (Row){value, (uint64_t)id, text_line_number(text)};
    *index = column->count;
}

static Column read_column(Input *input, bool is_weights)
{
    Column column = {input_name(input), is_weights ? "weight" : "interval",
                     .is_weights = is_weights};
    TextReader *text = text_open(input);
    for (char *line; (line = text_next_line(text, NULL));)
        read_row(&column, text, line);
    if (column.count == 0)
        fail(column.name, "no line begins with a number; the file should list each %s",
             column.noun);
    text_close(text);
    return column;
}

/* By cluster where both files name it, and otherwise by line. */
static const Row *partner(const Column *own, size_t index, const Column *other)
{
    const Row *row = &own->rows[index];
    if (!own->has_ids || !other->has_ids) {
        if (index >= other->count)
            fail(place_in(own->name, row->line),
                 "points and weights disagree: this file has %zu rows and %s has %zu", own->count,
                 other->name, other->count);
        return &other->rows[index];
    }
    const uint64_t *found = map_find(&other->by_id, row->id);
    if (!found)
        fail(place_in(own->name, row->line),
             "points and weights disagree: cluster %" PRIu64 " has no %s in %s", row->id,
             other->noun, other->name);
    return &other->rows[*found - 1];
}

static void check_distinct(const PointListing *listing)
{
    Map lines = {0};
    for (const ListedPoint *point = listing->points; point < listing->points + listing->count;
         point++) {
        uint64_t *line = map_insert(&lines, point->interval);
        if (*line)
            fail(place_in(listing->file, point->line),
                 "interval %" PRIu64 " is already on line %" PRIu64, point->interval, *line);
        *line = point->line;
    }
    map_free(&lines);
}

static void check_total(PointListing *listing, const char *weights_file)
{
    double total = 0;
    for (size_t i = 0; i < listing->count; i++)
        total += listing->points[i].weight;
    if (total == 0)
        fail(weights_file, "every weight is 0");
    if (total > ROUNDED_WHOLE)
        warn(weights_file,
             "the weights add up to %g; scaling them to 1; check that they are shares of one run",
             total);
    for (size_t i = 0; i < listing->count && total > 1; i++)
        listing->points[i].weight /= total;
}

PointListing listing_read(Input *points, Input *weights)
{
    Column columns[] = {read_column(points, false), read_column(weights, true)};
    const Column *intervals = &columns[0], *shares = &columns[1];
    if (intervals->grouped_count == intervals->count &&
        !(shares->has_ids && map_find(&shares->by_id, intervals->rows->id)))
        refuse_grouping(intervals, intervals->grouped_line);
    PointListing listing = {xstrdup(intervals->name),
                            xcalloc(intervals->count, sizeof(ListedPoint)), intervals->count};
    for (size_t i = 0; i < listing.count; i++) {
        const Row *row = &intervals->rows[i], *share = partner(intervals, i, shares);
        listing.points[i] =
            (ListedPoint){(uint64_t)row->value, intervals->has_ids ? row->id : share->id, row->line,
                          share->value, 0};
    }
    for (size_t i = 0; i < shares->count; i++)
        partner(shares, i, intervals);
    check_distinct(&listing);
    check_total(&listing, shares->name);
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        free(columns[i].rows);
        map_free(&columns[i].by_id);
    }
    return listing;
}

PointListing listing_load(const char *points_path, const char *weights_path, const char *options)
{
    Input *points = input_open(points_path);
    PointListing listing;
    if (pinpoints_recognised(points)) {
        if (weights_path && strcmp(weights_path, points_path) != 0)
            fail_usage("%s is a PinPoints CSV, with weights of its own; leave out %s", points_path,
                       weights_path);
        listing = pinpoints_read(points);
        check_distinct(&listing);
        check_total(&listing, listing.file);
    } else {
        if (!weights_path)
            fail_usage("%s go together, unless the points are a PinPoints CSV", options);
        Input *weights = input_open(weights_path);
        listing = listing_read(points, weights);
        input_close(weights);
    }
    input_close(points);
    return listing;
}

static bool may_be_last(const PointListing *listing, const ListedPoint *point,
                        const Population *population)
{
    for (size_t i = 0; i < listing->count; i++)
        if (listing->points[i].interval > point->interval)
            return false;
    return point->interval + 1 >= population->intervals;
}

void listing_check_length(const PointListing *listing, const Population *population)
{
    for (const ListedPoint *point = listing->points; point < listing->points + listing->count;
         point++) {
        double usual = (double)population->interval_length, length = (double)point->length;
        if (length == 0 || usual == 0 || fabs(length - usual) <= LENGTH_TOLERANCE * usual ||
            (length < usual && may_be_last(listing, point, population)))
            continue;
        fail(place_in(listing->file, point->line),
             "the region has %" PRIu64 " instructions, and the intervals %" PRIu64
             "; give -i the length that the points were chosen for",
             point->length, population->interval_length);
    }
}

void listing_free(PointListing *listing)
{
    free(listing->file);
    free(listing->points);
    *listing = (PointListing){0};
}

static void check_within(const PointListing *listing, const ListedPoint *point,
                         const Population *population)
{
    if (point->interval >= population->intervals)
        fail(place_in(listing->file, point->line),
             "interval %" PRIu64 " is past the end of a run of %" PRIu64 " intervals of %s; were "
             "the points chosen for another run, or another interval length?",
             point->interval, population->intervals,
             short_count((double)population->interval_length).text);
    if (population_length(population, point->interval, 1) == 0)
        fail(place_in(listing->file, point->line), "interval %" PRIu64 " is empty in the profile",
             point->interval);
}

Sample listing_sample(const PointListing *listing, const Population *population)
{
    size_t count = listing->count;
    Sample sample = {.method = METHOD_IMPORTED,
                     .points = xcalloc(count, sizeof(Point)),
                     .point_count = count,
                     .strata = xcalloc(count, sizeof(Stratum)),
                     .stratum_count = count};
    for (size_t i = 0; i < count; i++) {
        const ListedPoint *point = &listing->points[i];
        sample.points[i] = (Point){point->interval, 1, (uint32_t)i, point->weight};
        if (!population)
            continue;
        check_within(listing, point, population);
        uint64_t intervals = (uint64_t)round(point->weight * (double)population->intervals);
        uint64_t instructions = (uint64_t)round(point->weight * (double)population->instructions);
        sample.strata[i] =
            (Stratum){max_u64(intervals, 1), min_u64(instructions, population->instructions)};
    }
    points_sort(sample.points, count);
    return sample;
}
