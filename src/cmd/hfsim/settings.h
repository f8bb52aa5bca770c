/* hfsim's options. */
#pragma once

#include "channel/sdr.h"
#include "cli/audio_options.h"

struct hfsim_settings {
    struct path_config path; /* its rate and power are not yet known */
    double level_dbfs;       /* NAN if it is to be measured */
    double ppm;
    struct audio_reader_config input;  /* the reader converts to --output-rate, before the path */
    struct audio_writer_config output; /* for audio, its rate is not yet known */

    struct sdr_config sdr;
    const char *station_list;    /* may be NULL */
    double repeat_s, duration_s; /* 0 if not given */
};

/* The RMS level of a modulator's tone. */
#define USUAL_LEVEL_DBFS (-9.0)
/* The dither in digital silence stays below this. */
#define FAINTEST_SOUND 1e-4F

/* Exits on wrong usage. */
void parse_hfsim_options(struct options *options, int argc, char **argv,
                         struct hfsim_settings *settings);

/* For audio at this rate: warns if it has no header, and the rate is neither the usual one nor one
 * that the user gave. */
void warn_if_rate_is_lost(const struct hfsim_settings *settings, int rate_hz);

void warn_if_outside_span(const struct hfsim_settings *settings, const char *name, double offset_hz,
                          int audio_rate_hz);
