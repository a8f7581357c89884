/* Reads the odd lines of a small array, the even lines of 12 MiB, and then both again. The small
 * array stays in the odd sets of a cache, though 98,304 other lines are newer. */
enum { LINE = 64, SMALL = 64 << 10, LARGE = 12 << 20 };

static _Alignas(2 * LINE) volatile char small[SMALL], large[LARGE];

int main(void)
{
    int sum = 0;
    for (int round = 0; round < 2; round++) {
        for (int at = LINE; at < SMALL; at += 2 * LINE)
            sum += small[at];
        for (int at = 0; at < LARGE; at += 2 * LINE)
            sum += large[at];
    }
    return sum;
}
