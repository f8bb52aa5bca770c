/* What every decoder is told about the receiver behind its input: where it was tuned, when, and how
 * far its clock is off. With what an input says of itself, that places it on the air and in time.
 */
#pragma once

#include "cli/frequency_options.h"
#include "cli/listen.h"
#include "cli/live_clock.h"
#include "cli/start_option.h"

/* The worst receivers are a tenth of this off. */
enum { MOST_PPM = 1000 };

struct reception {
    const char *dial_text;
    struct dial dial;
    struct start_time start; /* of the next input */
    bool live;
    double ppm;
    int threads;

    /* Of the present input. */
    struct passband passband;
    struct start_time present_start;
    struct live_clock clock;
    double floats_per_s, heard_s;
    double behind_s; /* how far the work has lagged the input */
    bool is_stream, has_lagged;
};

/* Sets the defaults too. `help` is for --dial and --live; without it they are only named. */
void add_reception_options(struct options *options, struct reception *reception, bool help);

/* After parsing. */
void settle_reception(const struct options *options, struct reception *reception,
                      const struct audio_reader_config *input);

/* Fills in all that is of the present input. Audio is taken to reach at least so high. */
void reception_begin(struct reception *reception, const struct audio_input *input, double low_hz,
                     double high_hz);

/* So many floats have come. Returns whether `present_start` has changed. */
bool reception_hear(struct reception *reception, size_t count);

/* They took so long to decode. Warns once if a stream is not kept up with. */
void reception_pace(struct reception *reception, size_t count, double took_s);

void reception_end(struct reception *reception);
