#include "modes/rtty/baudot.h"
#include "modes/rtty/rtty.h"

#define AT(member) offsetof(struct rtty_settings, member)
#define BAUD "--baud RATE", OWN_NUMBER, AT(baud), RTTY_LEAST_BAUD, RTTY_MOST_BAUD
#define SHIFT "--shift HZ", OWN_NUMBER, AT(shift_hz), RTTY_LEAST_SHIFT_HZ, RTTY_MOST_SHIFT_HZ
#define STOP_BITS "--stop-bits N", OWN_NUMBER, AT(stop_bits), 1, 2
#define TONES_AND_ALPHABET                                                                         \
    {"--mark HZ",       OWN_NUMBER,                                                                \
     AT(mark_hz),       1,                                                                         \
     HIGHEST_TONE_HZ,   "the mark tone; with --space, in place of -f",                             \
     .excludes = "freq"},                                                                          \
        {"--space HZ", OWN_NUMBER, AT(space_hz), 1, HIGHEST_TONE_HZ, .excludes = "freq"},          \
        {"--alphabet NAME", OWN_CHOICE, AT(alphabet), .help = "figures: us (default) or ita2",     \
         .choices = alphabets},                                                                    \
    {                                                                                              \
        "--reverse", OWN_SENSE, .help = "mark is the lower tone"                                   \
    }

enum { HIGHEST_TONE_HZ = 96000 }; /* half the highest sample rate */

static const struct mode modes[] = {{"rtty", &rtty_family, .has_sense = true}};
static const char *const alphabets[] = {[BAUDOT_US] = "us", [BAUDOT_ITA2] = "ita2", NULL};

static const struct own_option sender_options[] = {
    {BAUD, .help = "bits a second (45.45)"},
    {SHIFT, .help = "between the tones (170)"},
    {STOP_BITS, .help = "1, 1.5 (default) or 2"},
    TONES_AND_ALPHABET,
    {0},
};

static const struct own_option receiver_options[] = {
    {BAUD, .help = "only this many bits a second"},
    {SHIFT, .help = "only tones this far apart"},
    {STOP_BITS, .help = NULL},
    TONES_AND_ALPHABET,
    {"--usos", OWN_SETS, AT(unshift), UNSHIFT_ALWAYS,
     .help = "unshift on space (the default, except in broadcasts)"},
    {"--no-usos", OWN_SETS, AT(unshift), UNSHIFT_NEVER, .excludes = "usos"},
    {0},
};

static void set_defaults(void *settings)
{
    *(struct rtty_settings *)settings =
        (struct rtty_settings){.baud = 45.45, .shift_hz = RTTY_USUAL_SHIFT_HZ, .stop_bits = 1.5};
}

/* Turns --mark and --space into a frequency, a shift and a polarity. */
static bool settle(struct mode_request *request, struct failure *failure)
{
    struct rtty_settings *rtty = request->settings;
    double mark_hz = rtty->mark_hz, space_hz = rtty->space_hz;
    if (mark_hz == 0 && space_hz == 0)
        return true;
    double shift_hz = rtty->shift_hz > 0 ? rtty->shift_hz : RTTY_USUAL_SHIFT_HZ;
    if (!request->mode && request->sense == SENSE_UNKNOWN && mark_hz * space_hz == 0) {
        request->freq_hz = mark_hz + space_hz; /* the other tone may lie on either side */
        request->search_hz += shift_hz / 2;
        rtty->shift_hz = shift_hz;
        return true;
    }
    double up_hz = request->sense == SENSE_REVERSE ? -shift_hz : shift_hz;
    mark_hz = mark_hz > 0 ? mark_hz : space_hz + up_hz;
    space_hz = space_hz > 0 ? space_hz : mark_hz - up_hz;

    int sense = mark_hz > space_hz ? SENSE_NORMAL : SENSE_REVERSE;
    double apart_hz = fabs(mark_hz - space_hz);
    if (apart_hz < RTTY_LEAST_SHIFT_HZ || apart_hz > RTTY_MOST_SHIFT_HZ)
        return fail(failure, "--mark and --space are %g Hz apart; put them %d to %d Hz apart",
                    apart_hz, RTTY_LEAST_SHIFT_HZ, RTTY_MOST_SHIFT_HZ);
    if ((request->was_given(request, "shift") && fabs(apart_hz - shift_hz) > 0.5) ||
        (request->sense != SENSE_UNKNOWN && request->sense != sense))
        return fail(failure,
                    "--mark and --space already give the shift and the polarity; leave those out");
    request->freq_hz = (mark_hz + space_hz) / 2;
    request->sense = sense;
    rtty->shift_hz = apart_hz;
    return true;
}

static void append_status(const void *settings, const struct signal_report *heard, char *text,
                          size_t size)
{
    const struct rtty_settings *rtty = settings;
    append_text(text, size, "  %.0f/%.0f", heard ? heard->baud : rtty->baud,
                heard ? heard->shift_hz : rtty->shift_hz);
}

static struct tuning_marks tuning_marks(const void *settings)
{
    const struct rtty_settings *rtty = settings;
    return (struct tuning_marks){.tones_hz = rtty->shift_hz / 2};
}

static void match(void *settings, const struct signal_report *heard)
{
    struct rtty_settings *rtty = settings;
    rtty->baud = heard->baud;
    rtty->shift_hz = 5 * round(heard->shift_hz / 5);
}

static uint32_t other_shift(uint32_t character)
{
    int letter = baudot_code(character, SHIFT_LETTERS, BAUDOT_US);
    int code = MAX(letter, baudot_code(character, SHIFT_FIGURES, BAUDOT_US));
    return code < 0 ? 0
                    : baudot_character((unsigned)code, letter < 0 ? SHIFT_LETTERS : SHIFT_FIGURES,
                                       BAUDOT_US);
}

const struct family rtty_family = {
    .name = "rtty",
    .title = "RTTY",
    .encoder = "rttymod",
    .decoder = "rttydemod",
    .modes = modes,
    .mode_count = COUNT_OF(modes),
    .sender = &rtty_sender,
    .usual_freq_hz = 1500,
    .set_defaults = set_defaults,
    .sender_options = sender_options,
    .receiver_options = receiver_options,
    .settle = settle,
    .append_status = append_status,
    .tuning_marks = tuning_marks,
    .match = match,
    .other_shift = other_shift,
    .is_keyboard = true,
};
