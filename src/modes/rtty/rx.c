/* The Baudot receiver: a line, a printer, and what the squelch and the reports need of them. */

#include "modes/rtty/identify.h"
#include "modes/rtty/presets.h"
#include "modes/rtty/printer.h"
#include "modes/rtty/rtty.h"

#include <stdlib.h>

/* A typist may rest on mark this long before it counts as a mere carrier. */
static const double LONGEST_REST_S = 20;
/* Characters in doubt wait this long for others to settle it. */
static const double LONGEST_DOUBT_S = 1;
/* A frame with less contrast than this is noise, whatever surrounds it. */
static const float LEAST_CONTRAST = 2.8F;
/* A text telephone stops its carrier after a few frames, for as long as its typist thinks. */
enum { LONGEST_TYPED_BURST = 3 };
static const double TYPING_GAP_S = 3;
enum { POWER_FRAMES = 24, ASTRAY_BITS = 150 };
/* Fading sends bits astray and typing makes gaps irregular, but only wrong settings do both. */
static const float MOST_DISORDER = 0.006F;
/* A measured rate this close to a standard one is that one. */
static const double RATE_TOLERANCE = 0.004;
/* Weather broadcasts use this rate, and shift only once for many groups of figures. Amateurs use
 * it too, with a shift within this of the usual one. */
static const double BROADCAST_BAUD = 50, AMATEUR_SHIFT_SPREAD_HZ = 20;

/* Quality is nil at this chance of error, to which a code so many nepers behind adds nothing.
 * Levels and timing are fitted to the same frames, so misfits are overstated; tuned in white noise.
 */
static const float HOPELESS_DOUBT = 0.6F, NEGLIGIBLE_MISFIT = 16, OVERSTATEMENT = 2;

struct rtty_rx {
    struct rtty_line line;
    struct rtty_printer printer;

    double frame_s; /* when the last good frame ended */
    float power;
    float doubt;             /* the recent chance that a frame's likeliest code is wrong */
    float astray, irregular; /* recent shares of the bits, and of the gaps */
    int64_t frames, printed;
    bool carrier_stopped;
    int burst_frames; /* since the carrier last came on */
};

/* Another station may answer with another rate or polarity, and must be identified afresh. */
static bool breaks_framing(struct rtty_rx *rx, const struct rtty_segment *segment)
{
    rx->astray += (segment->astray - segment->bits * rx->astray) / ASTRAY_BITS;
    if (segment->is_frame)
        rx->irregular +=
            ((float)!segment->start.regular - rx->irregular) * FRAME_BITS / ASTRAY_BITS;
    return segment->is_frame && rx->astray * rx->irregular > MOST_DISORDER;
}

/* In mid-text an incomplete frame is a deep fade, and may still be right. */
static bool is_fragment(const struct rtty_rx *rx, const struct rtty_segment *frame)
{
    bool follows =
        rx->frames > 0 && frame->start.regular && frame->start_s - rx->frame_s < LONGEST_DOUBT_S;
    return frame->incomplete && !follows;
}

static float chance_of_error(const float misfits[BAUDOT_CODES])
{
    float sum = 0;
    for (unsigned code = 0; code < BAUDOT_CODES; code++)
        sum += misfits[code] < NEGLIGIBLE_MISFIT ? expf(-misfits[code] / OVERSTATEMENT) : 0;
    return 1 - 1 / sum;
}

static void take_segment(void *context, const struct rtty_segment *segment)
{
    struct rtty_rx *rx = context;
    float evidence = rtty_evidence(segment);
    if (breaks_framing(rx, segment))
        evidence = MIN(evidence, -1);
    double rested_s = segment->end_s - rx->frame_s;
    if (segment->is_frame && (!is_fragment(rx, segment) || rx->printer.squelch->passes_all)) {
        double margin_s = (segment->end_s - segment->start_s) / 2;
        rx->doubt += mean_weight(++rx->printed, POWER_FRAMES) *
                     (chance_of_error(segment->misfits) - rx->doubt);
        rtty_printer_put(
            &rx->printer, segment->misfits,
            (struct heard_byte){.start_s = segment->start_s + margin_s,
                                .end_s = segment->end_s,
                                .doubtful = segment->on < LEAST_CONTRAST * MAX(segment->off, 1)});
    } else if (rested_s > LONGEST_DOUBT_S) {
        rtty_printer_flush(&rx->printer);
    }
    if (segment->is_frame && evidence > 0 && !segment->incomplete) {
        rx->burst_frames =
            rx->carrier_stopped ? 1 : MIN(rx->burst_frames + 1, LONGEST_TYPED_BURST + 1);
        rx->carrier_stopped = false;
        rx->frame_s = segment->end_s;
        rx->power += mean_weight(++rx->frames, POWER_FRAMES) * (segment->power - rx->power);
    } else if (evidence == 0 && rx->frames > 0 && rested_s < LONGEST_REST_S) {
        evidence = segment->bits / 100;
    }
    rx->carrier_stopped |= segment->silent;
    squelch_weigh(rx->printer.squelch, segment->end_s, evidence);
}

static bool is_broadcast(const struct signal_report *report)
{
    return report->baud == BROADCAST_BAUD &&
           fabs(report->shift_hz - RTTY_USUAL_SHIFT_HZ) > AMATEUR_SHIFT_SPREAD_HZ;
}

static void *create(struct afc *afc, const struct lock *lock, const struct receiver_config *config,
                    struct squelch *squelch, struct failure *failure)
{
    const struct signal_report *report = &lock->report;
    double to_mark_hz = report->shift_hz / (report->sense == SENSE_REVERSE ? -2 : 2);
    struct rtty_tuning tuning = {
        .freq_hz = {report->freq_hz + to_mark_hz, report->freq_hz - to_mark_hz},
        .baud = report->baud,
        .course = &afc->course,
        .stop_bits = rtty_receiving(config)->stop_bits,
        .noise_density = lock->noise_density,
        .first_block = lock->first_block};
    struct rtty_rx *rx = allocate(1, sizeof *rx, failure);
    if (!rx)
        return NULL;
    rtty_line_start(&rx->line, afc->band, &tuning);
    rx->line.take = take_segment;
    rx->line.context = rx;
    rx->line.afc = config->hold_frequency ? NULL : afc;
    rx->printer.squelch = squelch;
    rx->printer.alphabet = (enum baudot_alphabet)rtty_receiving(config)->alphabet;
    if (report->mode == &rtty_modes[MODE_TDD] && !rtty_receiving(config)->has_alphabet)
        rx->printer.alphabet = BAUDOT_TDD;
    rx->printer.unshifts_on_space = rtty_receiving(config)->unshift == UNSHIFT_BY_RATE
                                        ? !is_broadcast(report)
                                        : rtty_receiving(config)->unshift == UNSHIFT_ALWAYS;
    rtty_printer_start(&rx->printer);
    return rx;
}

static void step(void *receiver)
{
    rtty_line_step(&((struct rtty_rx *)receiver)->line);
}

static void finish(void *receiver)
{
    struct rtty_rx *rx = receiver;
    rtty_line_finish(&rx->line);
    rtty_printer_flush(&rx->printer);
}

static double reported_baud(const struct rtty_frames *frames, int rate_hz)
{
    double measured = rate_hz / frames->bit, nominal = rate_hz / frames->nominal_bit;
    return fabs(measured / nominal - 1) < RATE_TOLERANCE ? nominal
           : fabs(measured / 45 - 1) < RATE_TOLERANCE    ? 45
                                                         : measured;
}

static void report(const void *receiver, struct signal_report *report)
{
    const struct rtty_rx *rx = receiver;
    const struct rtty_tone *mark = &rx->line.tones.tone[MARK], *space = &rx->line.tones.tone[SPACE];
    float noise = MIN((mark->noise + space->noise) / 2, rx->power);
    report->shift_hz = fabs(mark->channel.config.freq_hz - space->channel.config.freq_hz);
    report->baud = reported_baud(&rx->line.frames, mark->channel.config.rate_hz);
    report->longest_gap_s = rx->burst_frames <= LONGEST_TYPED_BURST ? TYPING_GAP_S : 0;
    report->stop_bits = rx->line.frames.stop_bits;
    report->power = (rx->power - noise) * 1.08; /* what the filter cuts off a lone bit */
    report->quality = signal_quality(rx->power, noise) * MAX(1 - (FRAME_BITS + 1) * rx->astray, 0) *
                      MAX(1 - rx->doubt / HOPELESS_DOUBT, 0);
}

const struct receiver_class baudot_receiver = {
    .create = create, .destroy = free, .step = step, .finish = finish, .report = report};
