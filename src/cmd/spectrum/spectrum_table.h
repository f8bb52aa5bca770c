/* The mean spectrum of an input, or the signals in it, as a table or as JSON. */
#pragma once

#include "cli/listen.h"
#include "view/waterfall.h"

struct spectrum_table_config {
    bool peaks, json;
};

/* Of `span`, only the rate, the frequencies and the FFT size are used. Failure ends the program. */
struct spectrum_table *spectrum_table_create(const struct spectrum_table_config *config,
                                             const struct waterfall_config *span);
void spectrum_table_destroy(struct spectrum_table *table);

void spectrum_table_process(struct spectrum_table *table, const float *samples, size_t count);
void spectrum_table_print(struct spectrum_table *table, const struct audio_input *input);
