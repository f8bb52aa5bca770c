#include "base/unicode.h"
#include "modes/cw/cw.h"
#include "modes/cw/morse.h"

#define AT(member) offsetof(struct cw_settings, member)
#define SPEED "--wpm N", OWN_NUMBER, AT(wpm), CW_LEAST_WPM, CW_MOST_WPM
#define ALPHABET                                                                                   \
    "--alphabet NAME", OWN_CHOICE, AT(alphabet), .help = "latin (default), cyrillic or greek",     \
                                                 .choices = alphabets

static const struct mode modes[] = {{.name = "cw", .family = &cw_family}};
static const char *const alphabets[] = {
    [MORSE_LATIN] = "latin", [MORSE_CYRILLIC] = "cyrillic", [MORSE_GREEK] = "greek", NULL};

/* The rows that a stored setting stands for. */
enum { WPM, BANDWIDTH, CHARACTER_GAP, WORD_GAP, THRESHOLD };

static const struct own_option sender_options[] = {
    [WPM] = {SPEED, .help = "words a minute (20)"},
    {"--farnsworth WPM", OWN_NUMBER, AT(farnsworth_wpm), 1, CW_MOST_WPM,
     .help = "stretch the gaps to this overall speed"},
    {"--weight PERCENT", OWN_NUMBER, AT(weight_percent), 25, 75,
     .help = "a dot's share of itself and its gap (50)"},
    {"--shift HZ", OWN_NUMBER, AT(shift_hz), -CW_MOST_SHIFT_HZ, CW_MOST_SHIFT_HZ,
     .help = "key by frequency: key up is so much lower"},
    {ALPHABET},
    {0},
};

static const struct own_option receiver_options[] = {
    [WPM] = {SPEED, .help = "only speeds near this; needed above 60"},
    [BANDWIDTH] = {"--bandwidth HZ", OWN_NUMBER, AT(bandwidth_hz), CW_LEAST_BANDWIDTH_HZ,
                   CW_MOST_BANDWIDTH_HZ, .help = "of the filter"},
    [CHARACTER_GAP] = {"--char-gap DOTS", OWN_NUMBER, AT(character_gap_dots), 1.6, 6,
                       .help = "the shortest gap between characters"},
    [WORD_GAP] = {"--word-gap DOTS", OWN_NUMBER, AT(word_gap_dots), 2.5, 100,
                  .help = "the shortest gap between words"},
    [THRESHOLD] = {"--threshold PERCENT", OWN_NUMBER, AT(threshold_percent), 1, 99,
                   .help = "the weakest element, against the usual amplitude"},
    {ALPHABET},
    {"--no-prosigns", OWN_FLAG, AT(no_prosigns), .help = "print + ( & for <AR> <KN> <AS>"},
    {0},
};

static const struct stored_setting stored[] = {
    {"cw_wpm", "20", "sending speed", &sender_options[WPM], .is_for_sending = true,
     .is_speed = true},
    {"cw_char_gap", "", "dots; empty is automatic", .option = &receiver_options[CHARACTER_GAP]},
    {"cw_word_gap", "", "dots; empty is automatic", .option = &receiver_options[WORD_GAP]},
    {"cw_threshold", "", "percent; empty is automatic", .option = &receiver_options[THRESHOLD]},
    {"cw_bandwidth", "", "Hz; empty is automatic", .option = &receiver_options[BANDWIDTH]},
    {0},
};

static const char *const usual_macros[] = {"<TXON>CQ CQ DE <MYCALL> <MYCALL> K<TXOFF>",
                                           "<TXON><THEIRCALL> DE <MYCALL> <KN><TXOFF>",
                                           "",
                                           "",
                                           "",
                                           "",
                                           "",
                                           "<TXON>CQ TEST <MYCALL> <MYCALL><TXOFF>",
                                           "<TXON><THEIRCALL> <RST> <EXCHANGE><TXOFF>",
                                           "<TXON>TU <MYCALL><TXOFF><LOG>",
                                           "<TXON><MYCALL><TXOFF>",
                                           "<TXON>TU <RST> <EXCHANGE><TXOFF><LOG>",
                                           NULL};

static void set_defaults(void *settings)
{
    *(struct cw_settings *)settings = (struct cw_settings){.wpm = 20, .weight_percent = 50};
}

static bool settle(struct mode_request *request, struct failure *failure)
{
    const struct cw_settings *cw = request->settings;
    return cw->farnsworth_wpm <= cw->wpm ||
           fail(failure, "--farnsworth %g is faster than --wpm %g; give at most that",
                cw->farnsworth_wpm, cw->wpm);
}

static const char *option_for(uint32_t character)
{
    static const char *const options[] = {[MORSE_LATIN] = NULL,
                                          [MORSE_CYRILLIC] = "--alphabet cyrillic",
                                          [MORSE_GREEK] = "--alphabet greek"};
    return options[morse_alphabet_of(upper_case(character))];
}

static void append_status(const void *settings, const struct signal_report *heard, char *text,
                          size_t size)
{
    const struct cw_settings *cw = settings;
    double wpm = heard ? heard->wpm : cw->wpm;
    if (isfinite(wpm))
        append_text(text, size, "  %.0f WPM", round(wpm));
}

static struct tuning_marks tuning_marks(const void *settings)
{
    const struct cw_settings *cw = settings;
    return (struct tuning_marks){.passband_hz = cw->bandwidth_hz / 2};
}

const struct family cw_family = {
    .name = "cw",
    .title = "CW",
    .cabrillo_mode = "CW",
    .caller_reach_hz = 100,
    .encoder = "cwenc",
    .decoder = "cwdec",
    .modes = modes,
    .mode_count = COUNT_OF(modes),
    .sender = &cw_sender,
    .usual_freq_hz = 700,
    .set_defaults = set_defaults,
    .sender_options = sender_options,
    .receiver_options = receiver_options,
    .settle = settle,
    .option_for = option_for,
    .stored = stored,
    .usual_macros = usual_macros,
    .append_status = append_status,
    .tuning_marks = tuning_marks,
    .is_keyboard = true,
    .sends_words = true,
    .is_read_by_ear = true,
    .suits_key_line = true,
    .identifies = true,
};
