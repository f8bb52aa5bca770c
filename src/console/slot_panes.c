#include "console/slot_panes.h"

#include "console/panes.h"

/* The columns of activity_format()'s time, and of all before its message. */
enum { TIME_COLUMNS = 8, FIGURES_COLUMNS = 25 };

static enum line_kind kind_of(const struct qso *qso, const struct activity_line *line)
{
    const char *mycall = qso->sequencer.config.mycall;
    struct exchange exchange = exchange_parse(line->spot.message, mycall);
    return line->is_ours                       ? LINE_OURS
           : exchange_is_to(&exchange, mycall) ? LINE_TO_US
           : exchange.step == STEP_CQ          ? LINE_CQ
                                               : LINE_OF_OTHERS;
}

static int64_t slot_at(const struct qso *qso, size_t number)
{
    return slot_of_spot(&activity_line(&qso->activity, number)->spot);
}

/* An insertion sort, which moves a line only within its slot. */
struct listed_lines list_lines(const struct qso *qso)
{
    struct listed_lines listed = {0};
    size_t end = qso->activity.count;
    for (size_t number = end - MIN(end, LISTED_LINES); number < end; number++) {
        enum line_kind kind = kind_of(qso, activity_line(&qso->activity, number));
        size_t place = listed.count++;
        for (; place > 0 && listed.kinds[place - 1] > kind &&
               slot_at(qso, listed.numbers[place - 1]) == slot_at(qso, number);
             place--) {
            listed.numbers[place] = listed.numbers[place - 1];
            listed.kinds[place] = listed.kinds[place - 1];
        }
        listed.numbers[place] = number;
        listed.kinds[place] = kind;
    }
    return listed;
}

size_t chosen_place(const struct front_panel *panel, const struct listed_lines *listed)
{
    size_t place = 0;
    while (place < listed->count && listed->numbers[place] + 1 != panel->chosen_line)
        place++;
    return place;
}

static enum look look_of(const struct console *console, const struct activity_line *line,
                         enum line_kind kind)
{
    return kind == LINE_OURS                                 ? SENT
           : kind == LINE_TO_US                              ? ALARM
           : logbook_has(&console->logbook, line->spot.call) ? WORKED
           : kind == LINE_CQ                                 ? STRONG
                                                             : PLAIN;
}

/* The time stands only on a slot's first line. A narrow window has no room for the figures. */
static void draw_line(const struct front_panel *panel, const struct listed_lines *listed,
                      size_t place, int row)
{
    const struct qso *qso = panel->console->qso;
    const struct activity_line *line = activity_line(&qso->activity, listed->numbers[place]);
    struct area area = panel->layout.copy;
    char text[ACTIVITY_TEXT_SIZE];
    bool is_chosen = listed->numbers[place] + 1 == panel->chosen_line;
    int hidden = area.columns < 2 * FIGURES_COLUMNS - 2 ? TIME_COLUMNS : 0;
    activity_format(line, text);
    if (row > 0 && slot_at(qso, listed->numbers[place - 1]) == slot_of_spot(&line->spot))
        memset(text, ' ', TIME_COLUMNS);
    text[FIGURES_COLUMNS - 1] = listed->kinds[place] == LINE_TO_US ? '!' : ' ';
    draw_text(area, -hidden, row, is_chosen ? BAR : FAINT, text);
    draw_text(area, FIGURES_COLUMNS - hidden, row,
              is_chosen ? BAR : look_of(panel->console, line, listed->kinds[place]),
              line->spot.message);
    if (is_chosen)
        draw_character(area, TIME_COLUMNS - hidden, row, BAR, '>');
}

/* The list follows the newest line, or stays with the chosen one. */
static void draw_activity(struct front_panel *panel, const struct listed_lines *listed)
{
    struct area area = panel->layout.copy;
    size_t rows = (size_t)area.rows, last_top = listed->count - MIN(listed->count, rows);
    panel->scrolled_lines = CLAMP(panel->scrolled_lines, 0, (int)last_top);
    size_t top = MIN(last_top - (size_t)panel->scrolled_lines, chosen_place(panel, listed));
    double error_s = activity_clock_error_s(&panel->console->qso->activity);
    char warning[80];
    panel->first_listed = top;
    for (size_t place = top; place < MIN(top + rows, listed->count); place++)
        draw_line(panel, listed, place, (int)(place - top));
    draw_heading(area, top < last_top ? "earlier messages" : "UTC     dB   DT   Hz   message");
    format_text(warning, sizeof warning, " CLOCK %.1f s %s, by everyone's DT ", fabs(error_s),
                error_s > 0 ? "FAST" : "SLOW");
    area.row--;
    if (error_s != 0)
        draw_text(area, 1, 0, ALARM, warning);
}

static const char *state_of(const struct qso *qso)
{
    const struct sequencer *sequencer = &qso->sequencer;
    return sequencer->is_complete       ? "complete"
           : !sequencer->is_running     ? "to send"
           : sequencer->next == STEP_CQ ? "calling CQ"
                                        : "in contact";
}

/* The six messages, and under them the latest of our own contacts. */
static void draw_messages(const struct front_panel *panel, const struct listed_lines *listed)
{
    const struct qso *qso = panel->console->qso;
    const struct sequencer *sequencer = &qso->sequencer;
    struct area area = panel->layout.stations;
    char text[SLOT_TEXT_SIZE], label[8];
    int row = 0;
    draw_heading(area, state_of(qso));
    for (enum exchange_step step = STEP_CALL; step <= STEP_CQ; step++, row++) {
        bool is_next = sequencer->next == step && !*qso->free_text;
        format_text(label, sizeof label, "%cF%d ", is_next ? '>' : ' ', step);
        int column = draw_text(area, 0, row, is_next ? STRONG : FAINT, label);
        if (sequencer_text(sequencer, step, text, &(struct failure){0}))
            draw_text(area, column, row, is_next ? STRONG : PLAIN, text);
    }
    if (*qso->free_text)
        draw_text(area, draw_text(area, 0, row, STRONG, ">   "), row, STRONG, qso->free_text);
    for (size_t place = listed->count, room = (size_t)MAX(area.rows - row - 1, 0);
         place-- > 0 && room > 0;)
        if (listed->kinds[place] >= LINE_TO_US)
            draw_text(area, 1, row + (int)room--, listed->kinds[place] == LINE_OURS ? SENT : STRONG,
                      activity_line(&qso->activity, listed->numbers[place])->spot.message);
}

struct area draw_slot_panes(struct front_panel *panel)
{
    struct listed_lines listed = list_lines(panel->console->qso);
    draw_activity(panel, &listed);
    draw_messages(panel, &listed);
    return panel->layout.bottom;
}
