/* What the console hears: a sound card, or a recording played in real time. It never waits. */
#pragma once

#include "audio/card.h"
#include "audio/reader.h"

struct source_config {
    const char *path; /* of a recording; NULL for the card */
    struct audio_reader_config reader;
    struct card_config card;
};

struct source {
    struct source_config config;
    struct card *card;
    struct audio_reader *reader;
    double clock_s; /* when the recording's next sample is due, or when to try the card again */
    const float *held;
    size_t held_count;
    bool ended;
};

bool source_open(struct source *source, const struct source_config *config,
                 struct failure *failure);
void source_close(struct source *source);

/* The samples that are due, if any. NULL is a failure: a recording then ends, and a card is tried
 * again later. */
const float *source_read(struct source *source, size_t *count, struct failure *failure);

/* The peak of the input, after a read that gave samples. */
float source_peak(struct source *source);
