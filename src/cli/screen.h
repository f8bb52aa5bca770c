/* Cells on standard output, with the escape sequences that any ANSI terminal knows. */
#pragma once

#include "view/cells.h"

/* What standard output can show: plain ASCII if it is no terminal. */
struct cell_style screen_style(void);

/* Blank cells. Their `first` is freed with free(). */
struct cells screen_cells(int columns, int rows);

/* From where the cursor is, with no newline. */
void print_cell_row(struct cells cells, int row);

/* Each row, and a newline after it. */
void print_cells(struct cells cells);

/* Whether the cursor can be moved. */
bool screen_is_addressable(void);
