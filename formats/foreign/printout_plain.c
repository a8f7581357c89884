/* The least that a simulator's script can print: lines of `name value`. */
#include <math.h>
#include <string.h>

#include "formats/foreign/printout.h"
#include "formats/foreign/words.h"

static void read_plain(TextReader *text, const PrintoutChoice *choice, Printout *printout)
{
    (void)choice;
    for (char *line; (line = text_next_line(text, NULL));) {
        line[strcspn(line, "#")] = '\0';
        line = text_trim(line);
        const char *name = word_cut(&line), *number = word_cut(&line);
        if (!name)
            continue;
        double value = number && !word_cut(&line) ? printout_value(number) : NAN;
        if (isnan(value))
            text_fail(text, "expected a name and a number, such as 'cycles 1200'; send all else to "
                            "standard error");
        if (printout_find(printout, name))
            text_fail(text, "'%.60s' comes twice; print the region's counts alone", name);
        printout_add_standard(printout, NULL, name, value, text_line_number(text));
    }
}

const PrintoutFormat printout_plain = {.name = "plain", .read = read_plain};
