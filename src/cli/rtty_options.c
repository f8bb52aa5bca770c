#include "cli/rtty_options.h"

#include "audio/pcm.h"
#include "cli/messages.h"
#include "modes/mode.h"

#include <math.h>

void add_rtty_options(struct options *options, struct rtty_options *values, bool sending)
{
    struct rtty_settings *rtty = values->rtty;
    option_number(options, "--baud RATE", &rtty->baud, RTTY_LEAST_BAUD, RTTY_MOST_BAUD,
                  sending ? "bits a second (45.45)" : "only this many bits a second");
    option_number(options, "--shift HZ", &rtty->shift_hz, RTTY_LEAST_SHIFT_HZ, RTTY_MOST_SHIFT_HZ,
                  sending ? "between the tones (170)" : "only tones this far apart");
    option_number(options, "--stop-bits N", &rtty->stop_bits, 1, 2,
                  sending ? "1, 1.5 (default) or 2" : NULL);
    option_number(options, "--mark HZ", &values->mark_hz, 1, MAX_RATE_HZ / 2.0,
                  "the mark tone; with --space, in place of -f");
    option_number(options, "--space HZ", &values->space_hz, 1, MAX_RATE_HZ / 2.0, NULL);
    option_choice(options, "--alphabet NAME", &rtty->alphabet, baudot_alphabet_names,
                  "figures: us (default) or ita2");
}

void apply_rtty_options(const struct options *options, const struct rtty_options *values)
{
    double mark_hz = values->mark_hz, space_hz = values->space_hz;
    if (mark_hz == 0 && space_hz == 0)
        return;
    options_exclude(options, "freq", mark_hz > 0 ? "mark" : "space");
    double shift_hz = values->rtty->shift_hz > 0 ? values->rtty->shift_hz : RTTY_USUAL_SHIFT_HZ;
    if (values->search_hz && *values->sense == SENSE_UNKNOWN && mark_hz * space_hz == 0) {
        *values->freq_hz = mark_hz + space_hz; /* the other tone may lie on either side */
        *values->search_hz += shift_hz / 2;
        values->rtty->shift_hz = shift_hz;
        return;
    }
    double up_hz = *values->sense == SENSE_REVERSE ? -shift_hz : shift_hz;
    mark_hz = mark_hz > 0 ? mark_hz : space_hz + up_hz;
    space_hz = space_hz > 0 ? space_hz : mark_hz - up_hz;

    int sense = mark_hz > space_hz ? SENSE_NORMAL : SENSE_REVERSE;
    double apart_hz = fabs(mark_hz - space_hz);
    if (apart_hz < RTTY_LEAST_SHIFT_HZ || apart_hz > RTTY_MOST_SHIFT_HZ)
        die_of_usage("--mark and --space are %g Hz apart; put them %d to %d Hz apart", apart_hz,
                     RTTY_LEAST_SHIFT_HZ, RTTY_MOST_SHIFT_HZ);
    if ((option_given(options, "shift") && fabs(apart_hz - shift_hz) > 0.5) ||
        (*values->sense != SENSE_UNKNOWN && *values->sense != sense))
        die_of_usage("--mark and --space already give the shift and the polarity; leave those out");
    *values->freq_hz = (mark_hz + space_hz) / 2;
    *values->sense = sense;
    values->rtty->shift_hz = apart_hz;
}
