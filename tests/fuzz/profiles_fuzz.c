/* Text profiles, and SimPoint's matrices. */
#include "formats/foreign/bb.h"
#include "formats/foreign/matrix.h"
#include "tests/fuzz/harness.h"

enum { PROFILE, FRACTIONAL_PROFILE, TEXT_MATRIX, BINARY_MATRIX, CHOICES };

void fuzz_one(Cursor in)
{
    int choice = get_u8(&in) % CHOICES;
    Input *input = fuzz_input(in);
    if (choice >= TEXT_MATRIX) {
        Matrix matrix = matrix_read(input, choice == TEXT_MATRIX ? MATRIX_TEXT : MATRIX_BINARY);
        matrix_free(&matrix);
    } else {
        Population population = {0};
        bb_read(input, &(BbConsumer){.fractions = choice == FRACTIONAL_PROFILE},
                choice == PROFILE ? &population : NULL);
        population_free(&population);
    }
    input_close(input);
}
