#include "tools/estimate/plot.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"
#include "tools/estimate/escape.h"

enum {
    WIDTH = 900,
    AREA_HEIGHT = 220,
    ROW_HEIGHT = 22,
    MARGIN = 24,
    AXIS_ROOM = 44,
    CHARACTER_WIDTH = 8,
    LABEL_CHARACTERS = 32,
    MAX_TICKS = 12,
};

Colour colour_of(size_t number)
{
    /* Steps of the golden angle never come back to a hue. */
    static const int lightness[] = {42, 56, 34};
    Colour colour;
    snprintf(colour.text, sizeof colour.text, "hsl(%d,68%%,%d%%)",
             (int)fmod(212 + 137.508 * (double)number, 360),
             lightness[number % COUNT_OF(lightness)]);
    return colour;
}

void put_legend(FILE *out, const Names *names)
{
    fputs("<p class=\"legend\">", out);
    for (size_t i = 0; i < names->count; i++) {
        fprintf(out, "<span><i style=\"background:%s\"></i>", colour_of(i).text);
        put_html(out, names->items[i]);
        fputs("</span>", out);
    }
    fputs("</p>\n", out);
}

void put_caption(FILE *out, const char *heading, const char *about)
{
    fprintf(out, "<h2>%s</h2>\n<p class=\"about\">", heading);
    put_html(out, about);
    fputs("</p>\n", out);
}

void axis_include(Axis *axis, double value)
{
    if (isfinite(value)) {
        axis->low = fmin(axis->low, value);
        axis->high = fmax(axis->high, value);
    }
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

static double x_at(const Plot *plot, double x)
{
    return plot->left +
           (x - plot->x.low) / (plot->x.high - plot->x.low) * (plot->right - plot->left);
}

static double y_at(const Plot *plot, double y)
{
    return plot->bottom -
           (y - plot->y.low) / (plot->y.high - plot->y.low) * (plot->bottom - plot->top);
}

static void put_label(const Plot *plot, double x, double y, const char *anchor, const char *text)
{
    fprintf(plot->out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y + 4, anchor);
    put_html(plot->out, text);
    fputs("</text>\n", plot->out);
}

static void put_stroke(const Plot *plot, double x0, double y0, double x1, double y1,
                       const char *colour)
{
    fprintf(plot->out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", x0, y0, x1, y1,
            colour);
}

/* 1, 2 or 5 times a power of ten. */
static double tick_step(const Axis *axis)
{
    double rough = (axis->high - axis->low) / 6, power = pow(10, floor(log10(rough)));
    double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
    return axis->counts ? fmax(step, 1) : step;
}

static void put_ticks(const Plot *plot, const Axis *axis, bool across)
{
    double step = tick_step(axis), first = ceil(axis->low / step);
    for (int i = 0; i < MAX_TICKS && (first + i) * step <= axis->high; i++) {
        double value = (first + i) * step, x = x_at(plot, value), y = y_at(plot, value);
        char plain[32];
        snprintf(plain, sizeof plain, "%g", value);
        ShortCount count = short_count(axis->counts ? fmax(value, 0) : 0);
        const char *text = axis->counts ? count.text : plain;
        if (across) {
            put_stroke(plot, x, plot->top, x, plot->bottom, "#e1e5eb");
            put_label(plot, x, plot->bottom + 12, "middle", text);
        } else if (value >= 0 || axis->high <= 0 || -axis->low > step) {
            put_stroke(plot, plot->left, y, plot->right, y, "#e1e5eb");
            put_label(plot, plot->left - 6, y, "end", text);
        }
    }
}

static Plot open_plot(FILE *out, Axis x, Axis y, double left, double top, double height)
{
    Plot plot = {out, x, y, left, WIDTH - MARGIN, top, top + height};
    fprintf(out, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"", WIDTH,
            plot.bottom + AXIS_ROOM);
    put_html(out, x.title);
    fputs("\">\n", out);
    put_ticks(&plot, &plot.x, true);
    put_label(&plot, (plot.left + plot.right) / 2, plot.bottom + 30, "middle", x.title);
    return plot;
}

Plot plot_begin(FILE *out, Axis x, Axis y)
{
    Plot plot = open_plot(out, x, y, 3 * MARGIN, MARGIN + 4, AREA_HEIGHT);
    put_ticks(&plot, &plot.y, false);
    put_label(&plot, plot.left, MARGIN / 2.0, "start", y.title);
    return plot;
}

/* The end of a name is kept, since the machines of a sweep differ there. The caller frees it. */
static char *shortened(const char *name)
{
    if (text_width(name) <= LABEL_CHARACTERS)
        return xstrdup(name);
    while (text_width(name) >= LABEL_CHARACTERS || (*name & 0xc0) == 0x80)
        name++;
    return xasprintf("\xe2\x80\xa6%s", name);
}

Plot plot_begin_rows(FILE *out, Axis x, const Names *rows)
{
    size_t widest = 0;
    for (size_t i = 0; i < rows->count; i++)
        widest = max_u64(widest, min_u64(text_width(rows->items[i]), LABEL_CHARACTERS));
    Plot plot = open_plot(out, x, (Axis){.low = (double)rows->count, .high = 0},
                          (double)widest * CHARACTER_WIDTH + MARGIN, MARGIN / 4.0,
                          (double)rows->count * ROW_HEIGHT);
    for (size_t i = 0; i < rows->count; i++) {
        char *label = shortened(rows->items[i]);
        put_label(&plot, plot.left - 8, y_at(&plot, (double)i + 0.5), "end", label);
        free(label);
    }
    return plot;
}

static void end_mark(const Plot *plot, const char *tag, Colour colour, char *tip)
{
    fprintf(plot->out, " fill=\"%s\"><title>", colour.text);
    put_html(plot->out, tip);
    fprintf(plot->out, "</title></%s>\n", tag);
    free(tip);
}

void plot_dot(const Plot *plot, double x, double y, Colour colour, char *tip)
{
    if (!isfinite(x) || !isfinite(y)) {
        free(tip);
        return;
    }
    fprintf(plot->out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3.5\"", x_at(plot, x), y_at(plot, y));
    end_mark(plot, "circle", colour, tip);
}

void plot_box(const Plot *plot, double x0, double y0, double x1, double y1, Colour colour,
              char *tip)
{
    double left = x_at(plot, fmin(x0, x1)), top = fmin(y_at(plot, y0), y_at(plot, y1));
    fprintf(
        plot->out,
        "<rect x=\"%.2f\" y=\"%.1f\" width=\"%.2f\" height=\"%.1f\" shape-rendering=\"crispEdges\"",
        left, top, x_at(plot, fmax(x0, x1)) - left, fabs(y_at(plot, y1) - y_at(plot, y0)));
    end_mark(plot, "rect", colour, tip);
}

void plot_line(const Plot *plot, double x0, double y0, double x1, double y1)
{
    put_stroke(plot, x_at(plot, x0), y_at(plot, y0), x_at(plot, x1), y_at(plot, y1), "#566072");
}

void plot_end(const Plot *plot)
{
    fputs("</svg>\n", plot->out);
}
