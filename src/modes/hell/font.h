/* The Hell font. Every run of ink or of paper in a column is at least two half pixels long, which
 * keeps the signal narrow. */
#pragma once

#include "base/common.h"

enum { HELL_CELL_COLUMNS = 7 };

bool hell_font_has(uint32_t character);

/* One bit for each half pixel, with the bottom one lowest. */
unsigned hell_font_column(uint32_t character, int column);
