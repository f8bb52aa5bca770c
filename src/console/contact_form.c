#include "console/contact_form.h"

#include "base/unicode.h"
#include "console/present_contact.h"
#include "console/radio.h"

#include <string.h>

void open_contact_form(struct front_panel *panel, enum contact_field chosen)
{
    radio_wake(panel->console);
    panel->showing = SHOWING_CONTACT;
    panel->chosen_field = chosen;
}

/* CONTACT_FIELDS if there is none. */
static enum contact_field field_named(const char *name)
{
    enum contact_field field = 0;
    while (field < CONTACT_FIELDS && strcmp(name, contact_field_names[field]) != 0)
        field++;
    return field;
}

void ask_for_field(struct front_panel *panel, const char *subject)
{
    if (panel->showing == SHOWING_CONTACT)
        panel->showing = SHOWING_PANES;
    prompt_open(&panel->prompt, subject,
                strcmp(subject, THEIR_CALL) == 0 ? console_their_call(panel->console) : "", false);
}

bool prompt_is_for_contact(const struct front_panel *panel)
{
    const char *subject = panel->prompt.subject;
    return panel->prompt.open && panel->showing != SHOWING_SETTINGS &&
           (field_named(subject) < CONTACT_FIELDS || strcmp(subject, THEIR_CALL) == 0 ||
            strcmp(subject, THEIR_EXCHANGE) == 0);
}

static void take_call(struct front_panel *panel, const char *call, const char *hint)
{
    struct console *console = panel->console;
    console->notice_is_error = false;
    present_take_call(console, call);
    *panel->offered_call = '\0';
    call = console_their_call(console);
    if (console->notice_is_error)
        return;
    console_say(console, "their call is %s%s%s", call,
                present_is_duplicate(console)          ? ", a DUPE"
                : logbook_has(&console->logbook, call) ? ", in the log already"
                                                       : "",
                hint);
}

void offer_call(struct front_panel *panel, const char *call, const char *hint)
{
    if (present_would_lose(panel->console, call))
        format_text(panel->offered_call, sizeof panel->offered_call, "%s", call);
    else
        take_call(panel, call, hint);
}

bool take_offer_key(struct front_panel *panel, uint32_t key)
{
    struct console *console = panel->console;
    if (key == '\r' && present_log(console))
        take_call(panel, panel->offered_call, "; the last contact is logged");
    if (key == DELETE || key == BACKSPACE)
        take_call(panel, panel->offered_call, "; the last contact is dropped");
    if (key == '\t' && present_give(console, CONTACT_CALL, panel->offered_call))
        take_call(panel, panel->offered_call, "");
    if (key == ESCAPE)
        *panel->offered_call = '\0';
    return key != ESCAPE && key != CONTROL('P');
}

static bool take_typed_call(struct front_panel *panel, const char *text)
{
    char call[VALUE_SIZE];
    struct failure failure;
    if (!check_value(&(struct config_key){THEIR_CALL, KEY_CALL, .usual = ""}, text, call, &failure))
        return console_complain(panel->console, &failure);
    offer_call(panel, call, "");
    return true;
}

/* Outside the form, an empty answer changes nothing. */
bool take_contact_answer(struct front_panel *panel)
{
    struct prompt *prompt = &panel->prompt;
    enum contact_field field = field_named(prompt->subject);
    bool is_taken = (!*prompt->text && panel->showing != SHOWING_CONTACT) ||
                    (field < CONTACT_FIELDS ? present_give(panel->console, field, prompt->text)
                     : strcmp(prompt->subject, THEIR_CALL) == 0
                         ? take_typed_call(panel, prompt->text)
                         : present_give_exchange(panel->console, prompt->text));
    prompt->open = !is_taken;
    return is_taken;
}

static int step_of(uint32_t key)
{
    if (key == UP || key == BACK_TAB)
        return CONTACT_FIELDS - 1;
    return key == DOWN || key == '\t';
}

static void edit(struct front_panel *panel, const char *text, uint32_t key)
{
    prompt_open(&panel->prompt, contact_field_names[panel->chosen_field], "", false);
    prompt_fill(&panel->prompt, text);
    prompt_edit(&panel->prompt, key);
}

/* Every key that leaves a field first takes what was typed in it. */
bool take_contact_key(struct front_panel *panel, uint32_t key)
{
    struct console *console = panel->console;
    bool is_text = key < FIRST_SPECIAL_KEY && !is_control(key);
    bool edits = key == BACKSPACE || key == LEFT || key == RIGHT || key == HOME || key == END;
    if (step_of(key) || key == '\r' || key == CONTROL('X')) {
        if (panel->prompt.open && !take_contact_answer(panel))
            return true;
        panel->chosen_field = (panel->chosen_field + (unsigned)step_of(key)) % CONTACT_FIELDS;
        if (key == CONTROL('X') ||
            (key == '\r' && (console->present.is_logged || present_log(console))))
            panel->showing = SHOWING_PANES;
        return true;
    }
    if (panel->prompt.open)
        return false;
    if (key == DELETE)
        present_give(console, panel->chosen_field, "");
    else if (is_text || edits)
        edit(panel, edits ? console->present.contact.values[panel->chosen_field] : "", key);
    return key == DELETE || is_text || edits;
}
