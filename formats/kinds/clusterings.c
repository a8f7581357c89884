#include "formats/kinds/clusterings.h"

#include <math.h>

#include "common/base/alloc.h"
#include "common/base/number.h"

enum { COORDINATES_PER_FRAME = 1 << 18 };

static void write_space(StreamWriter *writer, const Space *space)
{
    size_t rows_per_frame = COORDINATES_PER_FRAME / space->dimensions;
    for (size_t first = 0; first < space->count; first += rows_per_frame) {
        size_t rows = min_u64(rows_per_frame, space->count - first);
        Buffer out = {0};
        put_varint(&out, space->dimensions);
        put_varint(&out, space->code_dimensions);
        put_f64(&out, space->feature_scale);
        put_varint(&out, rows);
        for (size_t i = 0; i < rows * space->dimensions; i++)
            put_f32(&out, space->coordinates[first * space->dimensions + i]);
        stream_write_buffer(writer, FRAME_SPACE, &out);
    }
}

static void get_space(Cursor *in, Space *space, size_t *capacity)
{
    size_t dimensions = get_bounded(in, CLUSTER_MAX_DIMENSIONS, "the number of dimensions");
    cursor_require(in, dimensions && (!space->dimensions || dimensions == space->dimensions),
                   "the number of dimensions is 0 or changes");
    space->dimensions = dimensions;
    space->code_dimensions = get_bounded(in, dimensions, "the number of code dimensions");
    space->feature_scale = get_f64(in);
    cursor_require(in, space->feature_scale >= 0 && isfinite(space->feature_scale),
                   "the scale of the features is wrong");
    size_t at = space->count * dimensions;
    space->count += get_count(in, dimensions * sizeof(float));
    GROW(space->coordinates, *capacity, space->count * dimensions);
    while (at < space->count * dimensions)
        space->coordinates[at++] = get_f32(in);
}

void clusterings_write(StreamWriter *writer, const Clusterings *clusterings)
{
    const Space *space = &clusterings->space;
    write_space(writer, space);
    for (size_t i = 0; i < clusterings->tried_count; i++) {
        const Clustering *clustering = &clusterings->tried[i];
        Buffer out = {0};
        put_varint(&out, clustering->k);
        put_f64(&out, clustering->bic);
        put_f64(&out, clustering->distortion);
        for (size_t j = 0; j < clustering->k * space->dimensions; j++)
            put_f64(&out, clustering->centres[j]);
        for (size_t j = 0; j < space->count; j++)
            put_varint(&out, clustering->labels[j]);
        stream_write_buffer(writer, FRAME_CLUSTERING, &out);
    }
}

static Clustering get_clustering(Cursor *in, const Space *space, uint32_t previous_k)
{
    Clustering clustering = {.k = (uint32_t)get_bounded(in, CLUSTER_MAX_K, "k")};
    cursor_require(in, clustering.k > previous_k, "the clusterings are out of order");
    clustering.bic = get_f64(in);
    clustering.distortion = get_f64(in);
    clustering.centres = xcalloc(clustering.k * space->dimensions, sizeof(double));
    for (size_t i = 0; i < clustering.k * space->dimensions; i++)
        clustering.centres[i] = get_f64(in);
    clustering.labels = xcalloc(space->count, sizeof *clustering.labels);
    for (size_t i = 0; i < space->count; i++)
        clustering.labels[i] = (uint32_t)get_bounded(in, clustering.k - 1, "a label");
    return clustering;
}

void clusterings_read(StreamReader *reader, Study *study, StreamWriter *copy,
                      Clusterings *clusterings)
{
    Space *space = &clusterings->space;
    size_t space_capacity = 0, tried_capacity = 0;
    uint32_t k = 0;
    for (const Frame *frame; (frame = study_next_forwarding(reader, study, copy));) {
        Cursor in = stream_payload(reader);
        if (frame->type == FRAME_SPACE && k == 0) {
            get_space(&in, space, &space_capacity);
        } else if (frame->type == FRAME_CLUSTERING && space->count &&
                   space->count == study->population.intervals) {
            GROW(clusterings->tried, tried_capacity, clusterings->tried_count + 1);
            clusterings->tried[clusterings->tried_count] = get_clustering(&in, space, k);
            k = clusterings->tried[clusterings->tried_count++].k;
        } else {
            stream_misplaced(reader);
        }
    }
    if (k == 0)
        stream_misplaced(reader);
    size_t serial = names_find(&study->features, "serial");
    if (serial < space->dimensions - space->code_dimensions)
        space->serial_dimension = space->code_dimensions + serial;
}
