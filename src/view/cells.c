#include "view/cells.h"

#include "view/palette.h"

#include <math.h>

enum { UPPER_HALF_BLOCK = 0x2580, FIRST_GREY = 232, GREYS = 24 };

struct cells cells_part(struct cells cells, int column, int row, int columns, int rows)
{
    return (struct cells){cell_at(cells, column, row), columns, rows, cells.stride, cells.style};
}

void cells_clear(struct cells cells)
{
    for (int row = 0; row < cells.rows; row++)
        for (int column = 0; column < cells.columns; column++)
            *cell_at(cells, column, row) = (struct cell){' ', DEFAULT_COLOUR, DEFAULT_COLOUR};
}

void cells_write(struct cells cells, int column, int row, int16_t ink, const char *text)
{
    for (; *text && column < cells.columns && row < cells.rows; text++, column++)
        if (column >= 0)
            *cell_at(cells, column, row) =
                (struct cell){*text >= ' ' && *text <= '~' ? (uint32_t)*text : '?',
                              cells.style.colours ? ink : DEFAULT_COLOUR, DEFAULT_COLOUR};
}

bool shows_half_cells(struct cell_style style)
{
    return style.unicode && style.colours >= 256;
}

static int16_t colour_of(struct cell_style style, float shade, bool grey)
{
    return grey ? (int16_t)(FIRST_GREY + lroundf(shade * (GREYS - 1)))
                : palette_terminal_colour(shade, style.colours);
}

struct cell shaded_cell(struct cell_style style, float upper, float lower, bool grey)
{
    static const char ramp[] = "  .:-=+*#@";
    float shade = (upper + lower) / 2;
    if (shows_half_cells(style))
        return (struct cell){UPPER_HALF_BLOCK, colour_of(style, upper, grey),
                             colour_of(style, lower, grey)};
    if (style.colours >= (grey ? 256 : 8))
        return (struct cell){' ', DEFAULT_COLOUR, colour_of(style, shade, grey)};
    return (struct cell){(uint32_t)ramp[lroundf(shade * (sizeof ramp - 2))], DEFAULT_COLOUR,
                         DEFAULT_COLOUR};
}
