#include "cli/card_options.h"

#include "audio/card_controls.h"
#include "base/system.h"
#include "cli/messages.h"

#include <math.h>
#include <stdlib.h>

static const double WARNING_INTERVAL_S = 60;

void add_card_options(struct options *options, struct card_settings *settings, bool captures)
{
    *settings = (struct card_settings){.card = {.device = "default", .captures = captures},
                                       .duration_s = INFINITY};
    option_text(options, "-D, --device NAME", &settings->card.device,
                "the ALSA device, such as plughw:1");
    option_flag(options, "--list", &settings->list, "list the devices");
    option_number(options, "--duration SECONDS", &settings->duration_s, 0, 1e9,
                  "stop after this long");
}

static void print_card(const char *name, const char *description)
{
    char safe[256];
    print("%-32s ", harmless(name, safe, sizeof safe));
    print("%s\n", harmless(description, safe, sizeof safe));
}

void list_cards_if_asked(const struct card_settings *settings)
{
    struct failure failure;
    if (!settings->list)
        return;
    if (!list_cards(settings->card.captures, print_card, &failure))
        die("%s", failure.text);
    flush_output();
    exit(EXIT_SUCCESS);
}

struct card *open_card(const struct card_settings *settings)
{
    struct failure failure;
    struct card *card = or_die(card_open(&settings->card, &failure), &failure);
    say_detail("%s runs at %d Hz, with %d channel(s)", settings->card.device,
               card_layout(card)->rate_hz, card_layout(card)->channels);
    return card;
}

void warn_of_gaps(struct card_settings *settings, const struct card *card)
{
    if (card_gaps(card) == settings->gaps_told)
        return;
    if (settings->gaps_told == 0 || monotonic_s() > settings->told_s + WARNING_INTERVAL_S) {
        say_warning("%s", settings->card.captures
                              ? "overrun: the audio was not read in time, and some was lost"
                              : "underrun: the audio came too late, and left a gap");
        settings->told_s = monotonic_s();
    }
    settings->gaps_told = card_gaps(card);
}
