#include "tools/estimate/plot.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "tools/estimate/escape.h"

/* In units of which a column of 3.33 inches has 360. The type is then 8 points. */
enum {
    WIDTH = 360,
    FONT_SIZE = 12,
    CHARACTER_WIDTH = 7,
    LINE_HEIGHT = 17,
    LANE_HEIGHT = 10,
    AREA_HEIGHT = 180,
    MARGIN = 4,
    LEFT_ROOM = 52,
    RIGHT_ROOM = 16,
    AXIS_ROOM = 40,
    KEY_WIDTH = 26,
    TICK_ROOM_ACROSS = 48,
    TICK_ROOM_UP = 28,
};
enum { LABEL_CHARACTERS = 22, LINE_CHARACTERS = 44, MAX_TICKS = 12, MAX_KEYS = 24 };

#define INK "#1c2430"
#define GRID "#d9dee6"

/* Dark, light and middling in turn. With four of each other trait, twelve series differ in grey. */
static const char *const COLOURS[] = {"#0b4a86", "#fdd49e", "#3fa06a", "#8c2d04",
                                      "#d9c6f0", "#4a98d4", "#1b5e20", "#f6c6d0",
                                      "#e07b39", "#4a148c", "#bfe3c0", "#a070c8"};
static const char *const SHAPES[] = {"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "m-3-3h6v6h-6z",
                                     "m0-4.2l4 7h-8z", "m0-4.2l4.2 4.2l-4.2 4.2l-4.2-4.2z"};
static const char *const HATCHES[] = {"", "M0 6L6 0", "M0 0L6 6", "M2 3h2"};
static const char *const DASHES[] = {"none", "6 3", "2 2", "8 2 2 2"};

struct Plot {
    FILE *page, *svg;
    char *text;
    size_t size;
    PlotFrame frame;
    unsigned number;                 /* on the page, so that ids differ */
    double left, right, top, bottom; /* of the area for marks */
};

static const char *colour_of(size_t series)
{
    return COLOURS[series % COUNT_OF(COLOURS)];
}

void axis_include(Axis *axis, double value)
{
    if (isfinite(value)) {
        axis->low = fmin(axis->low, value);
        axis->high = fmax(axis->high, value);
    }
}

void axis_include_estimate(Axis *axis, Estimate estimate)
{
    axis_include(axis, estimate.value);
    axis_include(axis, estimate.low);
    axis_include(axis, estimate.high);
}

void axis_pad(Axis *axis)
{
    if (isnan(axis->low))
        axis->low = axis->high = 0;
    double room =
        axis->high > axis->low ? (axis->high - axis->low) / 20 : fmax(fabs(axis->low) / 10, 0.1);
    axis->low -= axis->low == 0 ? 0 : room;
    axis->high += room;
}

/* An interval that has no end runs to the edge. */
static double share_of(const Axis *axis, double value)
{
    return fmin(fmax((value - axis->low) / (axis->high - axis->low), 0), 1);
}

static double x_at(const Plot *plot, double x)
{
    return plot->left + share_of(&plot->frame.x, x) * (plot->right - plot->left);
}

static double y_at(const Plot *plot, double y)
{
    return plot->bottom - share_of(&plot->frame.y, y) * (plot->bottom - plot->top);
}

/* A guess, since the reader chooses the font. */
static double width_of(const char *text, size_t most)
{
    double characters = (double)text_width(text);
    for (; (text = strpbrk(text, "mwMW")); text++)
        characters += 0.6;
    return fmin(characters, (double)most) * CHARACTER_WIDTH;
}

/* The end of a long text is kept, since the machines of a sweep differ there. */
static void put_label(const Plot *plot, double x, double y, const char *anchor, const char *text,
                      size_t most)
{
    fprintf(plot->svg, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y + 4, anchor);
    if (text_width(text) > most) {
        fputs("\xe2\x80\xa6", plot->svg);
        while (text_width(text) >= most || (*text & 0xc0) == 0x80)
            text++;
    }
    put_html(plot->svg, text);
    fputs("</text>\n", plot->svg);
}

static void put_stroke(const Plot *plot, double x0, double y0, double x1, double y1,
                       const char *colour)
{
    fprintf(plot->svg, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x0, y0, x1, y1,
            colour);
}

static void end_mark(const Plot *plot, char *tip)
{
    fputs("><title>", plot->svg);
    put_html(plot->svg, tip);
    fputs("</title></path>\n", plot->svg);
    free(tip);
}

static void put_dot(const Plot *plot, double x, double y, size_t series, char *tip)
{
    fprintf(plot->svg,
            "<path d=\"M%.1f %.1f%s\" fill=\"%s\" stroke=\"" INK "\" stroke-width=\".7\"", x, y,
            SHAPES[series % COUNT_OF(SHAPES)], colour_of(series));
    end_mark(plot, tip);
}

static void put_box(const Plot *plot, double x0, double y0, double x1, double y1, size_t series,
                    char *tip)
{
    fprintf(plot->svg, "<path d=\"M%.2f %.1fH%.2fV%.1fH%.2fz\" ", x0, y0, x1, y1, x0);
    if (plot->frame.key == KEY_BOX)
        fprintf(plot->svg, "fill=\"url(#hatch%u-%zu)\" stroke=\"" INK "\" stroke-width=\".5\"",
                plot->number, series % COUNT_OF(COLOURS));
    else
        fprintf(plot->svg, "fill=\"%s\" shape-rendering=\"crispEdges\"", colour_of(series));
    end_mark(plot, tip);
}

static void end_curve(const Plot *plot, size_t series)
{
    fprintf(plot->svg, "\" fill=\"none\" stroke=\"" INK "\" stroke-dasharray=\"%s\"/>\n",
            DASHES[series % COUNT_OF(DASHES)]);
}

static void put_hatches(const Plot *plot, size_t count)
{
    for (size_t i = 0; i < min_u64(count, COUNT_OF(COLOURS)); i++)
        fprintf(
            plot->svg,
            "<pattern id=\"hatch%u-%zu\" width=\"6\" height=\"6\" patternUnits=\"userSpaceOnUse\">"
            "<path d=\"M0 0H6V6H0z\" fill=\"%s\"/><path d=\"M0 0%s\" stroke=\"%s\"/></pattern>\n",
            plot->number, i, colour_of(i), HATCHES[i % COUNT_OF(HATCHES)], i % 3 ? INK : "#fff");
}

static void put_key(const Plot *plot, double x, double y, size_t series, const char *name)
{
    const double end = x + KEY_WIDTH - MARGIN;
    if (plot->frame.key == KEY_CURVE) {
        fprintf(plot->svg, "<path d=\"M%.1f %.1fH%.1f", x, y, end);
        end_curve(plot, series);
    }
    if (plot->frame.key == KEY_BOX)
        put_box(plot, x + MARGIN, y - 6, end, y + 6, series, xstrdup(name));
    else
        put_dot(plot, (x + end) / 2, y, series, xstrdup(name));
    put_label(plot, x + KEY_WIDTH, y, "start", name, LINE_CHARACTERS);
}

/* Returns its height. */
static double put_legend(const Plot *plot)
{
    const Names *names = plot->frame.legend;
    if (!names)
        return 0;
    if (plot->frame.key == KEY_BOX)
        put_hatches(plot, names->count);
    double x = 0, y = LINE_HEIGHT;
    for (size_t i = 0; i < min_u64(names->count, MAX_KEYS); i++) {
        double width = KEY_WIDTH + width_of(names->items[i], LINE_CHARACTERS);
        if (x > 0 && x + width > WIDTH - RIGHT_ROOM)
            x = 0, y += LINE_HEIGHT;
        put_key(plot, x, y - LINE_HEIGHT / 2.0, i, names->items[i]);
        x += width + MARGIN;
    }
    return y;
}

static void put_tick(const Plot *plot, double value, const char *text, bool across)
{
    double x = x_at(plot, value), y = y_at(plot, value);
    if (across) {
        put_stroke(plot, x, plot->top, x, plot->bottom, GRID);
        put_label(plot, fmin(x, WIDTH - width_of(text, LABEL_CHARACTERS) / 2), plot->bottom + 11,
                  "middle", text, LABEL_CHARACTERS);
    } else {
        put_stroke(plot, plot->left, y, plot->right, y, GRID);
        put_label(plot, plot->left - MARGIN, y, "end", text, LABEL_CHARACTERS);
    }
}

/* Their step is 1, 2 or 5 times a power of ten. */
static void put_round_ticks(const Plot *plot, const Axis *axis, bool across)
{
    double room = across ? (plot->right - plot->left) / TICK_ROOM_ACROSS
                         : (plot->bottom - plot->top) / TICK_ROOM_UP;
    double rough = (axis->high - axis->low) / room, power = pow(10, floor(log10(rough)));
    double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
    step = axis->counts ? fmax(step, 1) : step;
    double first = ceil(axis->low / step);
    for (int i = 0; i < MAX_TICKS && (first + i) * step <= axis->high; i++) {
        double value = (first + i) * step;
        char plain[32];
        snprintf(plain, sizeof plain, "%g", value);
        ShortCount count = short_count(axis->counts ? fmax(value, 0) : 0);
        if (across || value >= 0 || axis->high <= 0 || -axis->low > step)
            put_tick(plot, value, axis->counts ? count.text : plain, across);
    }
}

/* As many as do not run into each other. */
static void put_named_ticks(const Plot *plot, const Axis *axis)
{
    double free_from = 0;
    for (size_t i = 0; i < axis->labels->count; i++) {
        double x = x_at(plot, axis->places[i]);
        double half = width_of(axis->labels->items[i], LABEL_CHARACTERS) / 2;
        if (fmin(x, WIDTH - half) - half >= free_from) {
            put_tick(plot, axis->places[i], axis->labels->items[i], true);
            free_from = x + half + MARGIN;
        }
    }
}

static void put_rows(Plot *plot, const Names *rows)
{
    plot->left = 0;
    for (size_t i = 0; i < rows->count; i++)
        plot->left = fmax(plot->left, width_of(rows->items[i], LABEL_CHARACTERS));
    plot->left += 3 * MARGIN;
    plot->frame.y = (Axis){.low = (double)rows->count, .high = 0};
    plot->bottom =
        plot->top + (double)rows->count * (double)(max_u64(plot->frame.lanes, 1) + 1) * LANE_HEIGHT;
    for (size_t i = 0; i < rows->count; i++) {
        double y = y_at(plot, (double)i);
        if (plot->frame.lanes > 1 && i > 0)
            put_stroke(plot, 0, y, plot->right, y, GRID);
        if (*rows->items[i])
            put_label(plot, plot->left - 2 * MARGIN, y_at(plot, (double)i + 0.5), "end",
                      rows->items[i], LABEL_CHARACTERS);
    }
}

Plot *plot_begin(FILE *out, const PlotFrame *frame)
{
    static unsigned plots;
    Plot *plot = xmalloc(sizeof *plot);
    *plot = (Plot){.page = out,
                   .frame = *frame,
                   .number = ++plots,
                   .left = LEFT_ROOM,
                   .right = WIDTH - RIGHT_ROOM};
    if (!(plot->svg = open_memstream(&plot->text, &plot->size)))
        fail_errno(NULL, "cannot draw a chart");
    plot->top = put_legend(plot) + MARGIN;
    if (frame->rows) {
        put_rows(plot, frame->rows);
    } else {
        put_label(plot, MARGIN, plot->top + 2 * MARGIN, "start", frame->y.title, LINE_CHARACTERS);
        plot->top += LINE_HEIGHT + 2 * MARGIN;
        plot->bottom = plot->top + AREA_HEIGHT;
        put_round_ticks(plot, &frame->y, false);
    }
    if (frame->x.labels)
        put_named_ticks(plot, &frame->x);
    else
        put_round_ticks(plot, &frame->x, true);
    double middle =
        fmin((plot->left + plot->right) / 2, WIDTH - width_of(frame->x.title, LINE_CHARACTERS) / 2);
    put_label(plot, middle, plot->bottom + 28, "middle", frame->x.title, LINE_CHARACTERS);
    return plot;
}

void plot_dot(Plot *plot, double x, double y, size_t series, char *tip)
{
    if (isfinite(x) && isfinite(y))
        put_dot(plot, x_at(plot, x), y_at(plot, y), series, tip);
    else
        free(tip);
}

void plot_box(Plot *plot, double x0, double y0, double x1, double y1, size_t series, char *tip)
{
    put_box(plot, x_at(plot, x0), y_at(plot, y0), x_at(plot, x1), y_at(plot, y1), series, tip);
}

void plot_line(Plot *plot, double x0, double y0, double x1, double y1)
{
    put_stroke(plot, x_at(plot, x0), y_at(plot, y0), x_at(plot, x1), y_at(plot, y1), "#566072");
}

static char *tip_of(Estimate estimate)
{
    if (!estimate_has_interval(estimate))
        return xasprintf("%.4f", estimate.value);
    return xasprintf("%.4f (%.4f to %.4f)", estimate.value, estimate.low, estimate.high);
}

void plot_error_bar(Plot *plot, Estimate x, double y, size_t series)
{
    if (estimate_has_interval(x) && x.low < x.high)
        fprintf(plot->svg,
                "<path d=\"M%.1f %.1fv8m0-4H%.1fm0-4v8\" fill=\"none\" stroke=\"" INK "\"/>\n",
                x_at(plot, x.low), y_at(plot, y) - 4, x_at(plot, x.high));
    plot_dot(plot, x.value, y, series, tip_of(x));
}

static void put_vertex(const Plot *plot, bool is_first, double x, double y)
{
    fprintf(plot->svg, "%s%.1f %.1f", is_first ? "<path d=\"M" : "L", x_at(plot, x), y_at(plot, y));
}

void plot_curve(Plot *plot, const double *x, const Estimate *y, size_t count, size_t series)
{
    bool has_band = true;
    for (size_t i = 0; i < count; i++)
        has_band &= estimate_has_interval(y[i]);
    if (has_band) {
        for (size_t i = 0; i < count; i++)
            put_vertex(plot, i == 0, x[i], y[i].high);
        for (size_t i = count; i-- > 0;)
            put_vertex(plot, false, x[i], y[i].low);
        fprintf(plot->svg, "z\" fill=\"%s\" fill-opacity=\"%s\"/>\n", colour_of(series),
                series % 3 == 1 ? ".75" : ".3");
    }
    for (size_t i = 0; i < count; i++)
        put_vertex(plot, i == 0, x[i], y[i].value);
    end_curve(plot, series);
    for (size_t i = 0; i < count; i++)
        plot_dot(plot, x[i], y[i].value, series, tip_of(y[i]));
}

void plot_row_heading(Plot *plot, size_t row, const char *text)
{
    fputs("<g font-weight=\"bold\">", plot->svg);
    put_label(plot, MARGIN, y_at(plot, (double)row + 0.6), "start", text, LINE_CHARACTERS);
    fputs("</g>\n", plot->svg);
}

void plot_end(Plot *plot)
{
    FILE *out = plot->page;
    if (fclose(plot->svg))
        fail_errno(NULL, "cannot draw a chart");
    double height = ceil(plot->bottom + AXIS_ROOM);
    char *svg = xasprintf(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %.0f\" width=\"240pt\" "
        "height=\"%.1fpt\" role=\"img\" aria-label=\"%s\" "
        "font-family=\"Helvetica,Arial,sans-serif\" "
        "font-size=\"%d\" fill=\"" INK "\">\n%s</svg>\n",
        WIDTH, height, height * 240 / WIDTH, plot->frame.heading, FONT_SIZE, plot->text);
    fprintf(out, "<figure><h2>%s</h2>\n<p class=\"about\">", plot->frame.heading);
    put_html(out, plot->frame.about);
    fputs("\n<a download=\"", out);
    for (const char *at = plot->frame.heading; *at; at++)
        fputc(*at == ' ' ? '-' : tolower((unsigned char)*at), out);
    fputs(".svg\" href=\"data:image/svg+xml,", out);
    put_in_address(out, svg);
    fprintf(out, "\">Save as SVG</a></p>\n%s</figure>\n", svg);
    free(svg);
    free(plot->text);
    free(plot);
}
