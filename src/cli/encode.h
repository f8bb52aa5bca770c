/* The encode loop: text in, through a mode's sender, audio out. */
#pragma once

#include "cli/audio_options.h"
#include "cli/mode_option.h"
#include "cli/text_input.h"
#include "modes/sender.h"

struct encoder_settings {
    const struct sender_class *sender;
    struct sender_config tx;
    const char *mode_name;
    double level_dbfs;
    const char *cw_id;
    bool only_measures;
    struct text_input_config text;
    struct audio_writer_config output;
};

/* Sets the defaults of `mode_name`, and declares what every modulator takes. */
void add_encoder_options(struct options *options, struct encoder_settings *settings,
                         const struct sender_class *sender, const char *mode_name);

/* Returns the exit status. */
int run_encoder(const struct options *options, struct encoder_settings *settings);
