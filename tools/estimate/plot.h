/* A figure of the HTML report: a heading, an SVG with axes and marks in the data's own coordinates,
 * and a link that saves it. The SVG needs nothing from the page, and is drawn for one column of a
 * paper. Series differ in lightness, shape, hatching and dashes, so they survive printing in grey.
 */
#ifndef PHASEKIT_ESTIMATE_PLOT_H
#define PHASEKIT_ESTIMATE_PLOT_H

#include <stdbool.h>
#include <stdio.h>

#include "common/base/names.h"
#include "common/sampling/stats/survey.h"

typedef struct {
    double low, high;
    const char *title;
    bool counts; /* its ticks are whole numbers, shown as 1.5M */
    /* Optional, across only: ticks at these rising places, in place of round numbers. */
    const double *places;
    const Names *labels;
} Axis;

typedef enum { KEY_DOT, KEY_BOX, KEY_CURVE } KeyKind;

/* A plot borrows all of it. */
typedef struct {
    const char *heading, *about; /* the second says how to read it */
    Axis x, y;
    /* In place of y: a labelled row for each name. Row i spans y from i to i + 1, from the top. */
    const Names *rows;
    size_t lanes;        /* marks above one another in a row, if more than one */
    const Names *legend; /* NULL, or the name of each series */
    KeyKind key;
} PlotFrame;

typedef struct Plot Plot;

/* Widens the axis to hold the value. An axis whose ends are NAN holds nothing yet. */
void axis_include(Axis *axis, double value);
void axis_include_estimate(Axis *axis, Estimate estimate);
/* Leaves room beyond the marks at each end that is not 0. */
void axis_pad(Axis *axis);

Plot *plot_begin(FILE *out, const PlotFrame *frame);
/* Each `tip` is shown when the pointer rests on the mark. The plot frees it. A dot whose
 * place is not a number is left out. */
void plot_dot(Plot *plot, double x, double y, size_t series, char *tip);
/* It is hatched if the legend's keys are boxes. */
void plot_box(Plot *plot, double x0, double y0, double x1, double y1, size_t series, char *tip);
void plot_line(Plot *plot, double x0, double y0, double x1, double y1);
/* A dot, and across it a bar if there is an interval. */
void plot_error_bar(Plot *plot, Estimate x, double y, size_t series);
/* Dots at rising places, joined, within a band if all have intervals. */
void plot_curve(Plot *plot, const double *x, const Estimate *y, size_t count, size_t series);
/* Across a row that has no label and no marks. */
void plot_row_heading(Plot *plot, size_t row, const char *text);
/* Writes the figure, and releases the plot. */
void plot_end(Plot *plot);

#endif
