#include "console/contact_panes.h"

#include "console/panes.h"
#include "console/present_contact.h"
#include "console/radio.h"

enum { NAME_COLUMNS = 17, LABELLED_FROM_COLUMNS = 72 };
/* The form is in two halves, if each has this much room. */
enum { FORM_COLUMNS = 38, FORM_ROWS = (CONTACT_FIELDS + 1) / 2 };

static const struct {
    enum contact_field field;
    const char *label;
} LINE[LINE_FIELDS] = {{CONTACT_CALL, "call"},     {CONTACT_SENT, "sent"},
                       {CONTACT_RECEIVED, "rcvd"}, {CONTACT_THEIR_EXCHANGE, "exch"},
                       {CONTACT_NAME, "name"},     {CONTACT_LOCATOR, "loc"}};

static int draw_state(const struct console *console, struct area area, int column)
{
    if (console->filing.is_blocked && console->filing.count > 0)
        return draw_text(area, column + 1, 0, ALARM, "LOG FAILS");
    if (console->present.is_logged)
        return draw_text(area, column + 1, 0, WORKED, "logged");
    if (console->present.is_complete && !console->present.is_correction)
        return draw_text(area, column + 1, 0, ALARM, "to log");
    if (console->present.is_correction)
        return draw_text(area, column + 1, 0, ALARM, "changed");
    return present_is_duplicate(console) ? draw_text(area, column + 1, 0, ALARM, "DUPE") : column;
}

void draw_contact_line(struct front_panel *panel)
{
    const struct console *console = panel->console;
    const struct contact *contact = &console->present.contact;
    struct adif_record record = contact_record(contact, console->settings);
    struct area area = panel->layout.contact;
    char exchange[ADIF_VALUE_SIZE];
    int column = 0;
    for (size_t i = 0; i < LINE_FIELDS; i++) {
        const char *value = LINE[i].field == CONTACT_THEIR_EXCHANGE
                                ? adif_exchange(&record, false, exchange)
                                : contact->values[LINE[i].field];
        panel->field_columns[i] = column;
        if (area.columns >= LABELLED_FROM_COLUMNS)
            column = draw_text(area, column, 0, FAINT, LINE[i].label) + 1;
        column = draw_text(area, column, 0, *value ? STRONG : FAINT, *value ? value : "-");
        column = LINE[i].field == CONTACT_CALL ? draw_state(console, area, column) : column;
        column += area.columns >= LABELLED_FROM_COLUMNS ? 2 : 1;
    }
}

enum contact_field contact_field_at(const struct front_panel *panel, int column)
{
    size_t place = LINE_FIELDS - 1;
    while (place > 0 && column < panel->field_columns[place])
        place--;
    return LINE[place].field == CONTACT_THEIR_EXCHANGE && exchange_is_serial(panel->console)
               ? CONTACT_THEIR_SERIAL
               : LINE[place].field;
}

bool contact_form_fits(struct area area)
{
    return area.columns >= 2 * FORM_COLUMNS && area.rows > FORM_ROWS;
}

static const char *remark_on(const struct console *console, enum contact_field field)
{
    const char *value = console->present.contact.values[field];
    if (field == CONTACT_CALL && logbook_has(&console->logbook, value))
        return " (in the log)";
    if (field != CONTACT_MHZ || *value || console->present.is_given[field])
        return "";
    if (!radio_is_awaited(console))
        return "type it, or set dial";
    return console_is_on_air(console) ? "asked after this over" : "asking the radio";
}

struct area draw_contact_form(const struct front_panel *panel)
{
    const struct contact *contact = &panel->console->present.contact;
    enum contact_field chosen = panel->chosen_field;
    struct area area = panel->layout.form, cursor = area;
    area.row++;
    area.rows--;
    draw_heading(area, "log a contact; times are UTC");
    area.rows = MIN(area.rows, panel->layout.bottom.row - panel->prompt.open - area.row);
    int halves = contact_form_fits(panel->layout.form) ? 2 : 1;
    int rows = halves == 2 ? FORM_ROWS : CONTACT_FIELDS;
    int hidden = MAX((int)chosen % rows + 1 - area.rows, 0);
    area.columns /= halves;
    for (enum contact_field i = 0; i < CONTACT_FIELDS; i++) {
        int row = (int)i % rows - hidden;
        area.column = (int)i / rows * area.columns;
        draw_text(area, 0, row, STRONG, i == chosen ? ">" : "");
        draw_text(area, 2, row, i == chosen ? BAR : PLAIN, contact_field_names[i]);
        int end = draw_text(area, NAME_COLUMNS, row, STRONG, contact->values[i]);
        draw_text(area, end, row, FAINT, remark_on(panel->console, i));
        if (i == chosen)
            cursor = (struct area){.column = area.column + NAME_COLUMNS, .row = area.row + row};
    }
    return cursor;
}
