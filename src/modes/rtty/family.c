#include "modes/rtty/baudot.h"
#include "modes/rtty/presets.h"
#include "modes/rtty/rtty.h"

#define AT(member) offsetof(struct rtty_settings, member)
#define BAUD "--baud RATE", OWN_NUMBER, AT(baud), RTTY_LEAST_BAUD, RTTY_MOST_BAUD
#define SHIFT "--shift HZ", OWN_NUMBER, AT(shift_hz), RTTY_LEAST_SHIFT_HZ, RTTY_MOST_SHIFT_HZ
#define STOP_BITS "--stop-bits N", OWN_NUMBER, AT(stop_bits), 1, 2
#define BITS "--bits N", OWN_INTEGER, AT(bits), 5, 8
#define PARITY "--parity NAME", OWN_CHOICE, AT(parity), .choices = parity_names
#define TONES_AND_ALPHABET                                                                         \
    {"--mark HZ",       OWN_NUMBER,                                                                \
     AT(mark_hz),       1,                                                                         \
     HIGHEST_TONE_HZ,   "the mark tone; with --space, in place of -f",                             \
     .excludes = "freq"},                                                                          \
        {"--space HZ", OWN_NUMBER, AT(space_hz), 1, HIGHEST_TONE_HZ, .excludes = "freq"},          \
        {"--alphabet NAME", OWN_CHOICE, AT(alphabet), .help = NULL, .choices = alphabets},         \
    {                                                                                              \
        "--reverse", OWN_SENSE, .help = "mark is the lower tone"                                   \
    }

enum { HIGHEST_TONE_HZ = 96000 }; /* half the highest sample rate */

static const char *const alphabets[] = {
    [BAUDOT_US] = "us", [BAUDOT_ITA2] = "ita2", [BAUDOT_TDD] = "tdd", NULL};
/* settle() turns an index here into an enum parity. */
const char *const parity_names[] = {"none", "even", "odd", NULL};

static const struct own_option sender_options[] = {
    {BAUD, .help = "bits a second (45.45, or the mode's)"},
    {SHIFT, .help = "between the tones (170)"},
    {STOP_BITS, .help = NULL},
    {BITS, .help = "5 (Baudot), 7 or 8"},
    {PARITY, .help = NULL},
    {"--answer", OWN_FLAG, AT(answers), .help = NULL},
    TONES_AND_ALPHABET,
    {0},
};

static const struct own_option receiver_options[] = {
    {BAUD, .help = "only this many bits a second"},
    {SHIFT, .help = "only tones this far apart"},
    {STOP_BITS, .help = NULL},
    {BITS, .help = "only 5 (Baudot), 7 or 8 bits"},
    {PARITY, .help = NULL},
    TONES_AND_ALPHABET,
    {"--usos", OWN_SETS, AT(unshift), UNSHIFT_ALWAYS, .help = NULL},
    {"--no-usos", OWN_SETS, AT(unshift), UNSHIFT_NEVER, .excludes = "usos"},
    {0},
};

static struct rtty_settings settings_of(const struct rtty_preset *preset)
{
    return (struct rtty_settings){.baud = preset->baud,
                                  .shift_hz = fabs(preset->mark_hz - preset->space_hz),
                                  .stop_bits = preset->stop_bits,
                                  .bits = preset->bits,
                                  .alphabet = preset->mode == MODE_TDD      ? BAUDOT_TDD
                                              : preset->mode == MODE_NAVTEX ? BAUDOT_ITA2
                                                                            : BAUDOT_US};
}

static void set_preset(struct sender_config *config)
{
    const struct rtty_preset *preset = rtty_preset_of(config->mode, false);
    struct rtty_settings *rtty = (void *)&config->own;
    *rtty = settings_of(preset);
    config->freq_hz = (preset->mark_hz + preset->space_hz) / 2;
    if (config->mode->has_fixed_tones)
        rtty->fixed_sense = preset->mark_hz > preset->space_hz ? SENSE_NORMAL : SENSE_REVERSE;
}

/* Gives a sender its mode's own value for each option that was left out. */
static bool apply_preset(struct mode_request *request, struct failure *failure)
{
    /* Bell 202's ratio of shift to rate, which is about the least that any receiver can bear. */
    const double least_index = 1000.0 / 1200;
    struct rtty_settings *rtty = request->settings;
    const struct rtty_preset *preset = rtty_preset_of(request->mode, rtty->answers);
    if (!preset)
        return fail(failure, "%s has only one channel; --answer is for bell103, v21 and v23",
                    request->mode->name);
    if (preset->mode == MODE_NAVTEX &&
        (request->was_given(request, "bits") || request->was_given(request, "stop-bits")))
        return fail(failure, "navtex has a code of its own; leave out --bits and --stop-bits");
    struct rtty_settings usual = settings_of(preset);
    rtty->baud = request->was_given(request, "baud") ? rtty->baud : usual.baud;
    if (preset->mode == MODE_ASCII)
        usual.shift_hz = MAX(usual.shift_hz, least_index * rtty->baud);
    rtty->shift_hz = request->was_given(request, "shift") ? rtty->shift_hz : usual.shift_hz;
    rtty->stop_bits = request->was_given(request, "stop-bits") ? rtty->stop_bits : usual.stop_bits;
    rtty->bits = request->was_given(request, "bits") ? rtty->bits : usual.bits;
    rtty->alphabet = request->was_given(request, "alphabet") ? rtty->alphabet : usual.alphabet;
    if (!request->was_given(request, "freq"))
        request->freq_hz = (preset->mark_hz + preset->space_hz) / 2;
    if (request->sense == SENSE_UNKNOWN && preset->mark_hz < preset->space_hz &&
        rtty->mark_hz * rtty->space_hz == 0)
        request->sense = SENSE_REVERSE;
    return rtty->bits != BAUDOT_BITS || !request->was_given(request, "raw-text") ||
           fail(failure, "--raw-text needs 7 or 8 bits; give -m ascii, or a telephone modem");
}

static bool settle_framing(const struct mode_request *request, struct failure *failure)
{
    struct rtty_settings *rtty = request->settings;
    rtty->parity += request->was_given(request, "parity") ? PARITY_NONE : 0;
    rtty->has_alphabet = request->was_given(request, "alphabet");
    if (rtty->bits == 6)
        return fail(failure, "--bits cannot be 6; give 5, 7 or 8");
    return rtty->bits != BAUDOT_BITS || rtty->parity <= PARITY_NONE ||
           fail(failure, "--parity needs 7 or 8 bits; give -m ascii, or --bits");
}

/* Turns --mark and --space into a frequency, a shift and a polarity. */
static bool settle_tones(struct mode_request *request, struct failure *failure)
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

static bool settle(struct mode_request *request, struct failure *failure)
{
    return (!request->mode || apply_preset(request, failure)) && settle_framing(request, failure) &&
           settle_tones(request, failure);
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
    rtty->bits = heard->bits ? heard->bits : BAUDOT_BITS;
    for (int i = 0; heard->parity && parity_names[i]; i++)
        if (heard->parity == parity_names[i])
            rtty->parity = PARITY_NONE + i;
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
    .cabrillo_mode = "RY",
    .caller_reach_hz = 75,
    .encoder = "rttymod",
    .decoder = "rttydemod",
    .modes = rtty_modes,
    .mode_count = RTTY_MODES,
    .sender_modes_help = "rtty, ascii, bell103, bell202, v21, v23, tdd, navtex",
    .receiver_modes_help = "rtty, ascii, bell103, bell202, v21, v23, tdd or navtex",
    .sender = &rtty_sender,
    .usual_freq_hz = 1500,
    .set_preset = set_preset,
    .sender_options = sender_options,
    .receiver_options = receiver_options,
    .settle = settle,
    .append_status = append_status,
    .tuning_marks = tuning_marks,
    .match = match,
    .other_shift = other_shift,
    .is_keyboard = true,
};
