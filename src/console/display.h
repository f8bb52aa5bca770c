/* The terminal, through ncurses: keys in, characters out. Nothing that is drawn can be a control.
 */
#pragma once

#include "base/failure.h"
#include "view/cells.h"

/* A key is a character, a control character, or one of these; perhaps with ALT added. */
enum {
    ESCAPE = 27,
    BACKSPACE = 127,
    FIRST_SPECIAL_KEY = 0x110000,
    LEFT = FIRST_SPECIAL_KEY,
    RIGHT,
    UP,
    DOWN,
    HOME,
    END,
    PAGE_UP,
    PAGE_DOWN,
    DELETE,
    BACK_TAB,
    CLICK,
    WHEEL_UP,
    WHEEL_DOWN,
    HANG_UP,
    OTHER_KEY,
    F0, /* Shift adds 12 to a function key */
    ALT = 0x200000,
};
#define CONTROL(letter) ((letter)&0x1F)

struct key {
    uint32_t code;
    int column, row; /* of a click */
    bool pasted;
};

struct area {
    int column, row, columns, rows;
};

static inline bool is_inside(struct area area, int column, int row)
{
    return column >= area.column && column < area.column + area.columns && row >= area.row &&
           row < area.row + area.rows;
}

enum look { PLAIN, FAINT, STRONG, SENT, SENT_AHEAD, WORKED, BAR, ALARM };

/* `style` is the most that the user's terminal is taken to show. */
bool display_open(struct cell_style style, struct failure *failure);
void display_close(void);

/* What puts the terminal back, for when display_close() cannot be called. */
const char *display_leave_text(void);

/* Returns false if none comes in that time. */
bool display_read_key(double wait_s, struct key *key);

/* Starts a blank frame, and returns the whole screen. */
struct area display_begin(void);
void display_end(int cursor_column, int cursor_row);

/* Draws everything afresh with the next frame. */
void display_disturbed(void);

struct cell_style display_style(void);
int character_width(uint32_t character);

/* Both stop at the area's edge, and return the column within it that comes next. */
int draw_character(struct area area, int column, int row, enum look look, uint32_t character);
int draw_text(struct area area, int column, int row, enum look look, const char *utf8);

void draw_cells(struct area area, struct cells cells);
