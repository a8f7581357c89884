#include "formats/foreign/pinpoints.h"

#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "formats/foreign/sheet.h"
#include "formats/foreign/words.h"

static const char *const required[] = {"thread-id", "region-id", "region-weight", NULL};

bool pinpoints_recognised(Input *input)
{
    char *head = words_peek(input);
    bool found = strcasestr(head, "region-weight") != NULL;
    free(head);
    return found;
}

static const char *cell_in(const Sheet *sheet, size_t row, const char *heading)
{
    return sheet_cell(sheet, row, names_find(&sheet->columns, heading));
}

static double number_in(const Sheet *sheet, size_t row, const char *heading)
{
    double value;
    if (!sheet_number(sheet, row, names_find(&sheet->columns, heading), &value) || value < 0 ||
        value > 0x1p53)
        fail(sheet_place(sheet, row), "%s is '%.40s', which is not a number from 0 to 2^53",
             heading, cell_in(sheet, row, heading));
    return value;
}

static bool number_after(const char *comment, const char *word, uint64_t *number)
{
    const char *found = strcasestr(comment, word);
    char *end = NULL;
    if (found)
        *number = strtoull(found + strlen(word), &end, 10);
    return found && end != found + strlen(word);
}

/* The comment is "cluster 2 from slice 57". Without it, the region must say where it starts. */
static ListedPoint point_in(const Sheet *sheet, size_t row)
{
    const char *comment = sheet_cell(sheet, row, 0);
    ListedPoint point = {.line = sheet->rows[row].line,
                         .weight = number_in(sheet, row, "region-weight")};
    bool by_pc = names_find(&sheet->columns, "region-length") != NAME_ABSENT;
    double start = by_pc ? 0 : number_in(sheet, row, "simulation-region-start-icount");
    double length =
        by_pc ? number_in(sheet, row, "region-length")
              : number_in(sheet, row, "simulation-region-end-icount") - start + (start > 0);
    if (length < 1)
        fail(sheet_place(sheet, row), "the region ends before it starts");
    point.length = (uint64_t)length;
    if (!number_after(comment, "cluster", &point.id))
        point.id = (uint64_t)number_in(sheet, row, "region-id");
    if (number_after(comment, "slice", &point.interval))
        return point;
    double before = start - (start > 0);
    if (by_pc || fmod(before, length) != 0)
        fail(sheet_place(sheet, row),
             "the comment does not say which interval this is; write it as 'from slice N'");
    point.interval = (uint64_t)(before / length);
    return point;
}

PointListing pinpoints_read(Input *input)
{
    Sheet sheet = sheet_read(input, required);
    PointListing listing = {xstrdup(sheet.name), xcalloc(sheet.row_count, sizeof(ListedPoint)), 0};
    const char *thread = NULL;
    for (size_t row = 0; row < sheet.row_count; row++) {
        const char *comment = sheet_cell(&sheet, row, 0), *own = cell_in(&sheet, row, "thread-id");
        if (*comment == '#' || strncasecmp(comment, "warmup", strlen("warmup")) == 0 ||
            sheet_sums_up(&sheet, row))
            continue;
        listing.points[listing.count++] = point_in(&sheet, row);
        if (thread && strcmp(thread, own) != 0)
            fail(sheet_place(&sheet, row),
                 "regions of threads %.20s and %.20s are mixed; keep those of one", thread, own);
        thread = own;
    }
    if (listing.count == 0)
        fail(listing.file, "lists no region");
    sheet_free(&sheet);
    return listing;
}
