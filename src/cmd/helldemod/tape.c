#include "cmd/helldemod/tape.h"

#include "view/png_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* With TAPE_ROWS for two columns of seven pixels each, this makes a pixel square. */
enum { COLUMN_WIDTH = 4, MARGIN = 8 };
enum { DESK = 205, PAPER = 250, INK = 20 };

struct tape {
    FILE *spool;
    size_t width, height;
    uint8_t row[];
};

static bool cannot_spool(struct failure *failure)
{
    return fail(failure, "cannot keep the picture in a temporary file: %s", strerror(errno));
}

static bool add_row(struct tape *tape, struct failure *failure)
{
    tape->height++;
    return fwrite(tape->row, tape->width, 1, tape->spool) == 1 || cannot_spool(failure);
}

static bool add_margin(struct tape *tape, struct failure *failure)
{
    memset(tape->row, DESK, tape->width);
    for (int i = 0; i < MARGIN; i++)
        if (!add_row(tape, failure))
            return false;
    return true;
}

struct tape *tape_create(size_t columns, struct failure *failure)
{
    size_t width = columns * COLUMN_WIDTH + 2 * MARGIN;
    struct tape *tape = allocate(1, sizeof *tape + width, failure);
    if (!tape)
        return NULL;
    tape->width = width;
    tape->spool = tmpfile();
    if (tape->spool ? add_margin(tape, failure) : cannot_spool(failure))
        return tape;
    tape_destroy(tape);
    return NULL;
}

void tape_destroy(struct tape *tape)
{
    if (tape && tape->spool)
        (void)fclose(tape->spool);
    free(tape);
}

bool tape_add(struct tape *tape, const struct hell_picture *picture, struct failure *failure)
{
    for (size_t y = 0; y < TAPE_ROWS; y++) {
        memset(tape->row, DESK, tape->width);
        for (size_t x = 0; x < picture->columns * COLUMN_WIDTH; x++) {
            float place = MAX(((float)x + 0.5F) / COLUMN_WIDTH - 0.5F, 0);
            size_t left = (size_t)place, right = MIN(left + 1, picture->columns - 1);
            float ink =
                picture->ink[left][y] + (float)smooth_step(place - (float)left) *
                                            (picture->ink[right][y] - picture->ink[left][y]);
            tape->row[MARGIN + x] = (uint8_t)(PAPER - ink * (PAPER - INK));
        }
        if (!add_row(tape, failure))
            return false;
    }
    return add_margin(tape, failure);
}

static const uint8_t *next_row(void *context, size_t y)
{
    struct tape *tape = context;
    (void)y;
    return fread(tape->row, tape->width, 1, tape->spool) == 1 ? tape->row : NULL;
}

bool tape_save(struct tape *tape, const char *path, struct failure *failure)
{
    if (fseek(tape->spool, 0, SEEK_SET) != 0)
        return cannot_spool(failure);
    return png_file_write(path,
                          &(struct png_source){tape->width, tape->height, true, next_row, tape},
                          failure) &&
           (fseek(tape->spool, 0, SEEK_END) == 0 || cannot_spool(failure));
}
