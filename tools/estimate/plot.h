/* An inline SVG plot: axes, and marks placed by the data's own coordinates. */
#ifndef PHASEKIT_ESTIMATE_PLOT_H
#define PHASEKIT_ESTIMATE_PLOT_H

#include <stdbool.h>
#include <stdio.h>

#include "common/base/names.h"

typedef struct {
    double low, high;
    const char *title;
    bool counts; /* its ticks are whole numbers, shown as 1.5M */
} Axis;

typedef struct {
    FILE *out;
    Axis x, y;
    double left, right, top, bottom; /* of the area for marks */
} Plot;

typedef struct {
    char text[24];
} Colour;

/* Neighbouring numbers get colours that are easy to tell apart. */
Colour colour_of(size_t number);
/* Name i has colour i. */
void put_legend(FILE *out, const Names *names);
/* A section's heading, and a line that says how to read its plot. */
void put_caption(FILE *out, const char *heading, const char *about);

/* Widens the axis to hold the value. An axis whose ends are NAN holds nothing yet. */
void axis_include(Axis *axis, double value);
/* Leaves room beyond the marks at each end that is not 0. */
void axis_pad(Axis *axis);

Plot plot_begin(FILE *out, Axis x, Axis y);
/* One labelled row for each name. Row i spans y from i to i + 1, from the top down. */
Plot plot_begin_rows(FILE *out, Axis x, const Names *rows);
/* Each `tip` is shown when the pointer rests on the mark. The plot frees it. A dot whose
 * place is not a number is left out. */
void plot_dot(const Plot *plot, double x, double y, Colour colour, char *tip);
void plot_box(const Plot *plot, double x0, double y0, double x1, double y1, Colour colour,
              char *tip);
void plot_line(const Plot *plot, double x0, double y0, double x1, double y1);
void plot_end(const Plot *plot);

#endif
