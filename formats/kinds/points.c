#include "formats/kinds/points.h"

#include "formats/kinds/recording.h"

void points_read(StreamReader *reader, Study *study)
{
    stream_require(reader, KIND_BIT(STREAM_POINTS));
    study_read_run(reader, study);
    if (study_next_forwarding(reader, study, NULL))
        stream_misplaced(reader);
}
