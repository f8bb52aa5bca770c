/* The decode loop of the slot modes: audio in, through their receivers, spots out. */
#pragma once

#include "cli/listen.h"
#include "cli/spot_diagnosis.h"
#include "cli/spot_report.h"

struct slot_decoder_settings {
    /* For the main to fill in: the searches after parsing, and the rest before. */
    struct slot_bank_config bank;
    struct spot_report report;
    struct sought_signal sought;

    struct audio_reader_config input;
    struct start_time start;
    const char *dial;
    bool live, explains;
};

/* Declares what every such decoder takes, apart from its frequencies and -m. */
void add_slot_decoder_options(struct options *options, struct slot_decoder_settings *settings);

/* Returns the exit status. */
int run_slot_decoder(const struct options *options, struct slot_decoder_settings *settings);
