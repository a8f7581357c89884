#include "formats/foreign/matrix.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "common/base/alloc.h"
#include "common/base/bytes.h"
#include "common/base/output.h"
#include "formats/foreign/words.h"

/* Sums of squares of such values still fit the single precision that clustering works in. */
static const double LARGEST_VALUE = 1e12;

Matrix matrix_new(size_t rows, size_t columns)
{
    return (Matrix){rows,
                    columns,
                    xcalloc(rows * columns, sizeof(double)),
                    xcalloc(rows, sizeof(double)),
                    rows * columns,
                    rows};
}

double *matrix_add_row(Matrix *matrix, double weight)
{
    GROW(matrix->values, matrix->capacity, (matrix->rows + 1) * matrix->columns);
    GROW(matrix->weights, matrix->weight_capacity, matrix->rows + 1);
    matrix->weights[matrix->rows] = weight;
    return memset(matrix_row(matrix, matrix->rows++), 0, matrix->columns * sizeof(double));
}

void matrix_free(Matrix *matrix)
{
    free(matrix->values);
    free(matrix->weights);
    *matrix = (Matrix){0};
}

/* Both formats hold the same fields in the same order. */
typedef struct {
    Input *input;
    Words words; /* `text` is NULL in the binary format */
    size_t row;
} Fields;

static _Noreturn void refuse(const Fields *fields, const char *fault)
{
    if (fields->words.text)
        text_fail(fields->words.text, "%s", fault);
    fail(input_name(fields->input), "row %zu: %s", fields->row + 1, fault);
}

static Cursor next_bytes(const Fields *fields, uint8_t *bytes, size_t size)
{
    if (input_read(fields->input, bytes, size) < size)
        refuse(fields, "the file ends early; is it cut short, or not in the binary format?");
    return cursor_over(bytes, size, input_name(fields->input));
}

static double next_real(Fields *fields, const char *what)
{
    if (fields->words.text)
        return words_number(&fields->words, what);
    uint8_t bytes[sizeof(double)];
    Cursor in = next_bytes(fields, bytes, sizeof bytes);
    uint64_t bits = get_u64(&in);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint32_t next_u32(const Fields *fields)
{
    uint8_t bytes[sizeof(uint32_t)];
    Cursor in = next_bytes(fields, bytes, sizeof bytes);
    return get_u32(&in);
}

/* "N:" in text. The count of rows has a `weighted` flag after it, which in text is a w. */
static uint64_t next_count(Fields *fields, bool *weighted)
{
    if (!fields->words.text) {
        uint32_t count = next_u32(fields);
        if (weighted)
            *weighted = next_u32(fields);
        return count;
    }
    char *word = words_expect(&fields->words, "a count and a colon"), *end;
    uint64_t count = strtoull(word, &end, 10);
    bool flagged = weighted && (*weighted = strcmp(end, ":w") == 0);
    if (*word < '0' || *word > '9' || (!flagged && strcmp(end, ":") != 0))
        text_fail(fields->words.text, "'%.60s' stands where %s should", word,
                  weighted ? "the number of rows (N: or N:w)" : "a row's length (N:)");
    return count;
}

static void read_row(Fields *fields, Matrix *matrix, uint64_t rows, bool weighted)
{
    double weight = weighted ? next_real(fields, "a weight") : 1 / (double)rows;
    if (!(weight >= 0 && weight <= 0x1p62))
        refuse(fields, "a weight is negative, too large or not a number");
    uint64_t columns = next_count(fields, NULL);
    if (matrix->rows && columns != matrix->columns)
        refuse(fields, "the row's length is not that of the rows before it");
    if (columns == 0 || columns > MATRIX_MAX_CELLS / rows)
        refuse(fields, "the matrix has no columns, or over the limit of 2^28 values");
    matrix->columns = columns;
    GROW(matrix->weights, matrix->weight_capacity, matrix->rows + 1);
    matrix->weights[matrix->rows] = weight;
    /* Value by value, so that a false length claims no memory. */
    for (size_t at = matrix->rows * columns; at < (matrix->rows + 1) * columns; at++) {
        GROW(matrix->values, matrix->capacity, at + 1);
        matrix->values[at] = next_real(fields, "a value");
        if (!(fabs(matrix->values[at]) <= LARGEST_VALUE))
            refuse(fields, "a value is beyond the limit of 1e12, or not a number; scale the data");
    }
    matrix->rows++;
}

Matrix matrix_read(Input *input, MatrixFormat format)
{
    Fields fields = {.input = input, .words.text = format == MATRIX_TEXT ? text_open(input) : NULL};
    Matrix matrix = {0};
    bool weighted;
    uint64_t rows = next_count(&fields, &weighted);
    if (rows == 0)
        refuse(&fields, "the matrix has no rows");
    for (; fields.row < rows; fields.row++)
        read_row(&fields, &matrix, rows, weighted);
    uint8_t extra;
    if (fields.words.text ? words_next(&fields.words) != NULL : input_read(input, &extra, 1) > 0)
        refuse(&fields, "more data follows the rows that the file announces");
    if (fields.words.text)
        text_close(fields.words.text);
    return matrix;
}

static void write_text(const Matrix *matrix, FILE *file)
{
    fprintf(file, "%zu:w\n", matrix->rows);
    for (size_t row = 0; row < matrix->rows; row++) {
        fprintf(file, "%.20g %zu: ", matrix->weights[row], matrix->columns);
        for (size_t column = 0; column < matrix->columns; column++)
            fprintf(file, "%.20g ", matrix_row(matrix, row)[column]);
        fputc('\n', file);
    }
}

static void write_binary(const Matrix *matrix, Output *output)
{
    Buffer out = {0};
    put_u32(&out, (uint32_t)matrix->rows);
    put_u32(&out, 1);
    for (size_t row = 0; row < matrix->rows; row++) {
        put_f64(&out, matrix->weights[row]);
        put_u32(&out, (uint32_t)matrix->columns);
        for (size_t column = 0; column < matrix->columns; column++)
            put_f64(&out, matrix_row(matrix, row)[column]);
        output_write(output, out.data, out.size);
        out.size = 0;
    }
    buffer_free(&out);
}

void matrix_write(const Matrix *matrix, const char *path, MatrixFormat format)
{
    Output *output = output_open(path, format == MATRIX_TEXT ? OUTPUT_TEXT : OUTPUT_BINARY);
    if (format == MATRIX_TEXT)
        write_text(matrix, output_file(output));
    else
        write_binary(matrix, output);
    output_commit(output);
}
