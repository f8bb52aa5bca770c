/* The decode loop: audio or I/Q in, through a scanner, events out. */
#pragma once

#include "cli/events.h"
#include "cli/mode_option.h"
#include "cli/reception.h"
#include "scan/scanner.h"

struct decoder_settings {
    struct scanner_config scan; /* its band and its frequencies are those of the present input */
    struct frequency freq;
    struct span_options span;
    struct audio_reader_config input;
    struct reception reception;
    struct event_printer printer;
    bool explains;
    const char *mode_names; /* separated by commas */

    int (*listen)(const struct options *options, const struct audio_reader_config *config,
                  const struct listener *listener);

    /* For a program that shows the events in its own way. Each part may be left empty. It hears the
     * samples of the scanner's band. */
    struct event_sink events;
    struct listener audio;
};

/* Sets the defaults for one signal of one family, and declares what every decoder takes and
 * the family's own options. With NULL, the caller says what is offered. */
void add_decoder_options(struct options *options, struct decoder_settings *settings,
                         const struct family *family);

/* Returns the exit status. */
int run_decoder(const struct options *options, struct decoder_settings *settings);
