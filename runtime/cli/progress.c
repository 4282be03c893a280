#include "progress.h"

#include <stdio.h>

enum { WIDTH = 30 };

static void print_remaining(double seconds)
{
    if (seconds < 100)
        fprintf(stderr, ", %.0f s left", seconds + 0.5);
    else if (seconds < 6000)
        fprintf(stderr, ", %.0f min left", seconds / 60);
    else
        fprintf(stderr, ", %.3g h left", seconds / 3600);
}

void progress_draw(void *context, const char *problem, double fraction, double seconds)
{
    progress_bar *bar = context;
    if (fraction >= 1) {
        fputs(bar->visible ? "\r\033[K" : "", stderr);
        *bar = (progress_bar){0};
        return;
    }
    if (seconds < 1 || seconds < bar->drawn_at + 0.1)
        return;
    *bar = (progress_bar){true, seconds};
    char cells[WIDTH + 1] = "";
    for (int i = 0; i < WIDTH; i++)
        cells[i] = i < fraction * WIDTH ? '#' : '-';
    fprintf(stderr, "\r%.20s [%s] %2d%%", problem, cells, (int)(100 * fraction));
    if (fraction > 0)
        print_remaining(seconds * (1 - fraction) / fraction);
    fputs("\033[K", stderr);
}
