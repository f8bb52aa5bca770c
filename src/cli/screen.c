#include "cli/screen.h"

#include "base/unicode.h"
#include "cli/messages.h"
#include "cli/terminal.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct cell_style screen_style(void)
{
    const char *term = getenv("TERM");
    bool many = getenv("COLORTERM") || (term && (strstr(term, "256") || strstr(term, "direct")));
    return (struct cell_style){.colours = !terminal_has_colour() ? 0
                                          : many                 ? 256
                                                                 : 8,
                               .unicode = isatty(STDOUT_FILENO) && terminal_has_unicode() && term &&
                                          strcmp(term, "linux") != 0};
}

bool screen_is_addressable(void)
{
    const char *term = getenv("TERM");
    return isatty(STDOUT_FILENO) && term && strcmp(term, "dumb") != 0;
}

struct cells screen_cells(int columns, int rows)
{
    columns = MIN(columns, MOST_CELL_COLUMNS);
    struct cells cells = {allocate_or_die((size_t)(columns * rows), sizeof(struct cell)), columns,
                          rows, columns, screen_style()};
    cells_clear(cells);
    return cells;
}

/* `base` is 30 for the ink and 40 for the paper. */
static void set_colour(int base, int16_t *current, int16_t colour)
{
    if (colour >= 8 && colour != *current)
        print("\033[%d;5;%dm", base + 8, colour);
    else if (colour != *current)
        print("\033[%dm", base + (colour == DEFAULT_COLOUR ? 9 : colour));
    *current = colour;
}

void print_cell_row(struct cells cells, int row)
{
    int16_t ink = DEFAULT_COLOUR, paper = DEFAULT_COLOUR;
    const struct cell *cell = cell_at(cells, 0, row), *end = cell + cells.columns;
    while (end > cell && end[-1].character == ' ' && end[-1].paper == DEFAULT_COLOUR)
        end--;
    bool full = end == cell + cells.columns;
    for (; cell < end; cell++) {
        char text[UTF8_MAX_BYTES + 1];
        bool blank =
            cell->character == ' ' || (cell->ink == cell->paper && cell->ink != DEFAULT_COLOUR);
        set_colour(30, &ink, blank ? ink : cell->ink);
        set_colour(40, &paper, cell->paper);
        print_bytes(text, utf8_encode(blank ? ' ' : cell->character, text));
    }
    set_colour(30, &ink, DEFAULT_COLOUR);
    set_colour(40, &paper, DEFAULT_COLOUR);
    if (!full && screen_is_addressable())
        print("\033[K");
}

void print_cells(struct cells cells)
{
    for (int row = 0; row < cells.rows; row++) {
        print_cell_row(cells, row);
        print("\n");
    }
}
