#include "console/contact_form.h"

#include "base/system.h"
#include "base/unicode.h"
#include "base/utc.h"
#include "console/settings.h"

#include <stdlib.h>
#include <string.h>

/* The card holds 0.2 s of a transmission. */
static const double LOCK_PATIENCE_S = 0.1;
/* At the end: time to unkey, and to find out a radio that does not answer. */
static const double LONGEST_ANSWER_S = 20;

static struct contact contact_in(const struct console *console)
{
    struct contact contact = contact_from(console->settings);
    contact_set(&contact, CONTACT_CALL, console->theircall, &(struct failure){0});
    if (console->contact.start_s > 0)
        utc_format(console->contact.start_s, UTC_DATE_AND_TIME, contact.values[CONTACT_START]);
    if (console->contact.serial > 0)
        format_text(contact.values[CONTACT_SERIAL], CONTACT_VALUE_SIZE, "%d",
                    console->contact.serial);
    return contact;
}

static void fill_in_frequency(struct contact_form *form)
{
    if (!form->is_typed[CONTACT_MHZ])
        contact_set_frequency(&form->contact, tuning_signal_hz(&form->tuning, form->audio_hz));
}

static void edit(struct front_panel *panel, const char *text)
{
    prompt_open(&panel->prompt, contact_field_names[panel->form.chosen], "", false);
    prompt_fill(&panel->prompt, text);
}

void open_contact_form(struct front_panel *panel)
{
    struct contact_form *form = &panel->form;
    struct console *console = panel->console;
    panel->showing = SHOWING_CONTACT;
    if (form->is_accepted) {
        form->is_accepted = false;
        return;
    }
    struct contact fresh = contact_in(console);
    const char *call = form->contact.values[CONTACT_CALL];
    bool is_another = *call && strcmp(call, console->theircall) != 0 &&
                      strcmp(form->theircall, console->theircall) != 0;
    for (size_t i = 0; i < CONTACT_FIELDS; i++) {
        form->is_typed[i] &= !is_another;
        if (!form->is_typed[i])
            memcpy(form->contact.values[i], fresh.values[i], CONTACT_VALUE_SIZE);
    }
    memcpy(form->theircall, console->theircall, sizeof form->theircall);
    form->chosen = *call ? CONTACT_RECEIVED : CONTACT_CALL;
    form->audio_hz = console_freq_hz(console);
    form->asks_radio = console->config.wiring.has_dial;
    form->tuning = form->asks_radio ? (struct tuning){0} : tuning_in_settings(console->settings);
    if (form->asks_radio)
        transceiver_use_dial(&console->transceiver, &TUNING_REQUEST, INFINITY);
    fill_in_frequency(form);
}

static bool set(struct front_panel *panel, const char *value)
{
    struct contact_form *form = &panel->form;
    struct failure failure;
    if (!contact_set(&form->contact, form->chosen, value, &failure))
        return console_complain(panel->console, &failure);
    form->is_typed[form->chosen] = true;
    return true;
}

bool take_contact_answer(struct front_panel *panel)
{
    panel->prompt.open = !set(panel, panel->prompt.text);
    return !panel->prompt.open;
}

static bool awaits_radio(const struct contact_form *form)
{
    return form->asks_radio && !form->is_typed[CONTACT_MHZ];
}

/* A serial number that has been sent is used up. */
static void end_contact(struct console *console)
{
    if (console->contact.serial == (int)config_number(console->settings, "serial"))
        console_step_serial(console, 1);
    console->contact = (struct contact_so_far){0};
}

/* The form comes back, if it was left. */
static void refuse(struct front_panel *panel, const struct failure *failure)
{
    console_complain(panel->console, failure);
    if (panel->form.is_accepted) {
        panel->showing = SHOWING_CONTACT;
        panel->prompt.open = false;
    }
    panel->form.is_accepted = false;
}

static bool store(struct front_panel *panel)
{
    struct contact_form *form = &panel->form;
    struct console *console = panel->console;
    char record[CONTACT_RECORD_SIZE];
    struct failure failure;
    contact_record(&form->contact, console->settings, record);
    bool was_worked = logbook_has(&console->logbook, form->contact.values[CONTACT_CALL]);
    if (!logbook_open(&console->logbook, console->settings, &failure) ||
        !logbook_append(&console->logbook, record, LOCK_PATIENCE_S, &failure)) {
        refuse(panel, &failure);
        return false;
    }
    console_say(console, "logged %s%s%s%s in %.400s", form->contact.values[CONTACT_CALL],
                was_worked ? " again" : "", contact_lack(&form->contact),
                console->logbook.mended ? ", after a record that was cut short," : "",
                console->logbook.path);
    *form = (struct contact_form){0};
    return true;
}

static void accept_contact(struct front_panel *panel)
{
    struct contact_form *form = &panel->form;
    struct failure failure;
    if (!contact_check(&form->contact, &failure)) {
        refuse(panel, &failure);
        return;
    }
    for (size_t i = 0; i < CONTACT_FIELDS; i++)
        form->is_typed[i] |= i != CONTACT_MHZ;
    form->is_accepted = true;
    panel->showing = SHOWING_PANES;
    if (strcmp(form->theircall, panel->console->theircall) == 0)
        end_contact(panel->console);
    if (awaits_radio(form))
        console_say(panel->console, "%s will be logged when the radio has told its dial",
                    form->contact.values[CONTACT_CALL]);
    else
        store(panel);
}

static int step_of(uint32_t key)
{
    if (key == UP || key == BACK_TAB)
        return CONTACT_FIELDS - 1;
    return key == DOWN || key == '\t';
}

bool take_contact_key(struct front_panel *panel, uint32_t key)
{
    struct contact_form *form = &panel->form;
    bool is_text = key < FIRST_SPECIAL_KEY && !is_control(key);
    bool edits = key == BACKSPACE || key == LEFT || key == RIGHT || key == HOME || key == END;
    if (step_of(key)) {
        if (!panel->prompt.open || take_contact_answer(panel))
            form->chosen = (form->chosen + (unsigned)step_of(key)) % CONTACT_FIELDS;
        return true;
    }
    if (panel->prompt.open)
        return false;
    if (key == '\r') {
        accept_contact(panel);
    } else if (key == DELETE) {
        set(panel, "");
    } else if (is_text || edits) {
        edit(panel, edits ? form->contact.values[form->chosen] : "");
        prompt_edit(&panel->prompt, key);
    } else {
        return false;
    }
    return true;
}

/* Returns false if the radio has failed. */
static bool take_tuning(struct contact_form *form, const struct dial_work *dial)
{
    form->asks_radio = false;
    if (dial->state == DIAL_ANSWERED)
        form->tuning = tuning_of_reading(&dial->reading);
    fill_in_frequency(form);
    return dial->state == DIAL_ANSWERED;
}

void step_contact_form(struct front_panel *panel)
{
    struct contact_form *form = &panel->form;
    const struct transceiver *transceiver = &panel->console->transceiver;
    form->asks_radio &= panel->showing == SHOWING_CONTACT || form->is_accepted;
    if (!form->asks_radio || transceiver_awaits_dial(transceiver))
        return;
    if (!take_tuning(form, &transceiver->dial))
        refuse(panel, &transceiver->dial.failure);
    if (form->is_accepted)
        store(panel);
}

bool finish_contact_form(struct front_panel *panel, struct failure *failure)
{
    struct contact_form *form = &panel->form;
    struct console *console = panel->console;
    struct transceiver *transceiver = &console->transceiver;
    for (double until_s = monotonic_s() + LONGEST_ANSWER_S;
         form->is_accepted && awaits_radio(form) && transceiver_awaits_dial(transceiver) &&
         monotonic_s() < until_s;
         transceiver_step(transceiver))
        transceiver_wait(transceiver, until_s - monotonic_s());
    if (form->asks_radio)
        take_tuning(form, &transceiver->dial);
    return !form->is_accepted || store(panel) ||
           fail(failure, "%.20s is not logged: %.450s", form->contact.values[CONTACT_CALL],
                console->notice.text);
}
