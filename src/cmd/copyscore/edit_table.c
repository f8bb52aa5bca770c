#include "cmd/copyscore/edit_table.h"

#include <stdlib.h>
#include <string.h>

/* Two lanes fit SSE2 and NEON. Several vectors keep a processor busy while each waits for its own
 * last column. */
enum { LANES = 2, VECTORS = 4, STRIP_WORDS = LANES * VECTORS };
enum { WORD_ROWS = 64, STRIP_ROWS = STRIP_WORDS * WORD_ROWS };
enum { CODE_POINTS = 0x110000 };

/* Word w of a strip is lane w / VECTORS of vector w % VECTORS. */
typedef uint64_t lanes __attribute__((vector_size(LANES * sizeof(uint64_t))));

/* From one cell to the next along a row: each is 0 or 1. */
struct step {
    uint8_t up, down;
};

struct column {
    struct step edge; /* D[i][j + 1] - D[i][j], where row i is the last that was swept */
    uint16_t slot;    /* of the copy's character */
};

struct edit_table {
    uint16_t slots[CODE_POINTS];                   /* in `matches`; 0 if not in the strip */
    uint64_t matches[1 + STRIP_ROWS][STRIP_WORDS]; /* the rows that have that character */
    struct column columns[];                       /* with STRIP_WORDS to spare at each end */
};

/* A text in the order of the sweep. */
struct reading {
    const uint32_t *first;
    ptrdiff_t stride;
};

struct edit_table *edit_table_create(size_t longest_copy, struct failure *failure)
{
    size_t columns = STRIP_WORDS + longest_copy + STRIP_WORDS;
    return allocate(1, sizeof(struct edit_table) + columns * sizeof(struct column), failure);
}

void edit_table_destroy(struct edit_table *table)
{
    free(table);
}

static struct reading reading_of(struct text text, bool backwards)
{
    return backwards && text.length ? (struct reading){text.characters + text.length - 1, -1}
                                    : (struct reading){text.characters, 1};
}

static uint32_t character_at(struct reading text, ptrdiff_t index)
{
    return text.first[index * text.stride];
}

static void set_masks(struct edit_table *table, struct reading reference, ptrdiff_t top, int rows)
{
    memset(table->matches[1], 0, (size_t)rows * sizeof table->matches[1]);
    for (int i = 0; i < rows; i++) {
        uint16_t *slot = &table->slots[character_at(reference, top + i)];
        *slot = *slot ? *slot : (uint16_t)(1 + i);
        table->matches[*slot][i / WORD_ROWS] |= UINT64_C(1) << i % WORD_ROWS;
    }
}

static void clear_masks(struct edit_table *table, struct reading reference, ptrdiff_t top, int rows)
{
    for (int i = 0; i < rows; i++)
        table->slots[character_at(reference, top + i)] = 0;
}

/* Myers' "advance block", with his names: P and M are the steps of plus and minus one, v down a
 * column and h along a row. Word w is w columns behind the first. Until it starts, it meets no
 * match and no step, which leaves it as it is. */
static void sweep_strip(const struct edit_table *table, struct column *columns, ptrdiff_t width,
                        int rows)
{
    int last_word = (rows - 1) / WORD_ROWS, last_bit = (rows - 1) % WORD_ROWS;
    lanes pv[VECTORS], mv[VECTORS] = {0}, ph[VECTORS] = {0}, mh[VECTORS] = {0};
    memset(pv, 0xFF, sizeof pv);
    for (ptrdiff_t j = 0; j < width + last_word; j++) {
        lanes up = ph[VECTORS - 1] >> (WORD_ROWS - 1), down = mh[VECTORS - 1] >> (WORD_ROWS - 1);
        up = (lanes){columns[j].edge.up, up[0]};
        down = (lanes){columns[j].edge.down, down[0]};
        uint64_t ph_words[VECTORS][LANES], mh_words[VECTORS][LANES];
#pragma GCC unroll 4
        for (int v = 0; v < VECTORS; v++) {
            lanes eq = {table->matches[columns[j - v].slot][v],
                        table->matches[columns[j - v - VECTORS].slot][v + VECTORS]};
            lanes next_up = ph[v] >> (WORD_ROWS - 1), next_down = mh[v] >> (WORD_ROWS - 1);
            lanes xv = eq | mv[v];
            eq |= down;
            lanes xh = (((eq & pv[v]) + pv[v]) ^ pv[v]) | eq;
            ph[v] = mv[v] | ~(xh | pv[v]);
            mh[v] = pv[v] & xh;
            lanes ph_above = ph[v] << 1 | up, mh_above = mh[v] << 1 | down;
            pv[v] = mh_above | ~(xv | ph_above);
            mv[v] = ph_above & xv;
            up = next_up;
            down = next_down;
            memcpy(ph_words[v], &ph[v], sizeof ph[v]);
            memcpy(mh_words[v], &mh[v], sizeof mh[v]);
        }
        columns[j - last_word].edge =
            (struct step){ph_words[last_word % VECTORS][last_word / VECTORS] >> last_bit & 1,
                          mh_words[last_word % VECTORS][last_word / VECTORS] >> last_bit & 1};
    }
}

static uint32_t after_step(uint32_t cell, struct step step)
{
    return cell + step.up - step.down;
}

void edit_table_last_row(struct edit_table *table, const struct sweep *sweep, uint32_t *row)
{
    struct reading reference = reading_of(sweep->reference, sweep->backwards);
    struct reading copy = reading_of(sweep->copy, sweep->backwards);
    ptrdiff_t height = (ptrdiff_t)sweep->reference.length, width = (ptrdiff_t)sweep->copy.length;
    struct column *columns = table->columns + STRIP_WORDS;
    for (ptrdiff_t j = 0; j < width; j++)
        columns[j].edge = (struct step){.up = !sweep->free_start};

    ptrdiff_t left = 0;
    uint32_t corner = 0; /* D[top][left] */
    for (ptrdiff_t top = 0; top < height;) {
        int rows = (int)MIN(height - top, STRIP_ROWS);
        ptrdiff_t right = MIN(width, top + rows + sweep->band.highest);
        for (; left < MIN(width, top + sweep->band.lowest); left++) {
            row[left] = OUT_OF_BAND;
            corner = after_step(corner, columns[left].edge);
        }
        set_masks(table, reference, top, rows);
        for (ptrdiff_t j = left - STRIP_WORDS; j < right; j++)
            columns[j].slot = j < left ? 0 : table->slots[character_at(copy, j)];
        sweep_strip(table, columns + left, right - left, rows);
        clear_masks(table, reference, top, rows);
        corner += (uint32_t)rows;
        top += rows;
    }

    row[left] = corner;
    for (ptrdiff_t j = left; j < width; j++)
        row[j + 1] = after_step(row[j], columns[j].edge);
}
