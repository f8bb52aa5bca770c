/* What sndin and sndout share. */
#pragma once

#include "audio/card.h"
#include "cli/options.h"

struct card_settings {
    struct card_config card;
    double duration_s;
    bool list;
    unsigned gaps_told;
    double told_s;
};

void add_card_options(struct options *options, struct card_settings *settings, bool captures);

/* With --list, prints the devices and exits. */
void list_cards_if_asked(const struct card_settings *settings);

/* Failure ends the program. */
struct card *open_card(const struct card_settings *settings);

/* One warning for an overrun or an underrun, and no more for a minute. */
void warn_of_gaps(struct card_settings *settings, const struct card *card);
