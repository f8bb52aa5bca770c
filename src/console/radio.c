#include "console/radio.h"

#include "base/system.h"
#include "console/dial.h"

static const double POLL_S = 1;

static void ask_radio(struct console *console, double dial_hz, double patience_s)
{
    struct dial_request request = TUNING_REQUEST;
    request.dial_hz = dial_hz;
    transceiver_use_dial(&console->transceiver, &request, patience_s);
    console->radio.is_asked = true;
}

void radio_tune(struct console *console)
{
    console->radio.is_being_tuned = console->config.wiring.has_dial;
    if (console->radio.is_being_tuned)
        ask_radio(console, tuning_in_settings(console->settings).dial.hz, TAKEN_PATIENCE_S);
}

void radio_wake(struct console *console)
{
    if (isinf(console->radio.due_s))
        console->radio.due_s = 0;
}

bool radio_is_awaited(const struct console *console)
{
    const struct console_radio *radio = &console->radio;
    return console->config.wiring.has_dial && !radio->has_answered && isfinite(radio->due_s);
}

static void take_tuning(struct console *console, struct tuning tuning)
{
    double before_hz = console->radio.tuning.dial.hz;
    console->radio.tuning = tuning;
    if (before_hz > 0 && tuning.dial.hz > 0 && tuning.dial.hz != before_hz)
        dial_forget(console);
}

/* While anyone transmits there is no answer, and the dial stays as it was. */
static void take_answer(struct console *console)
{
    struct console_radio *radio = &console->radio;
    const struct dial_work *dial = &console->transceiver.dial;
    bool has_failed =
        dial->state == DIAL_FAILED && console->transceiver.dial_link.answer.result != GUARD_TAKEN;
    if (dial->state == DIAL_ANSWERED || has_failed) {
        take_tuning(console, has_failed ? (struct tuning){0} : tuning_of_reading(&dial->reading));
        radio->has_answered = !has_failed;
    }
    if (has_failed || (dial->state == DIAL_FAILED && radio->is_being_tuned))
        console_complain(console, &dial->failure);
    else if (dial->state == DIAL_ANSWERED && radio->is_being_tuned)
        console_say(console, "the radio is on %.6f MHz, %s", dial->reading.dial_hz / 1e6,
                    dial->reading.mode);
    radio->due_s = has_failed ? INFINITY : monotonic_s() + POLL_S;
    radio->is_asked = radio->is_being_tuned = false;
}

void radio_step(struct console *console)
{
    struct console_radio *radio = &console->radio;
    if (!console->config.wiring.has_dial)
        take_tuning(console, tuning_in_settings(console->settings));
    else if (radio->is_asked && !transceiver_awaits_dial(&console->transceiver))
        take_answer(console);
    else if (!radio->is_asked && monotonic_s() >= radio->due_s &&
             transceiver_is_at_rest(&console->transceiver))
        ask_radio(console, 0, 0);
}
