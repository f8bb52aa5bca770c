#include "cli/card_options.h"
#include "cli/listen.h"
#include "cli/messages.h"

#include <math.h>
#include <stdlib.h>

struct player {
    struct card_settings settings;
    struct card *card;
    double samples_left;
};

static void finish(struct player *player)
{
    struct failure failure;
    if (player->card && !card_drain(player->card, &failure))
        die("%s", failure.text);
    card_close(player->card);
}

static void begin(void *context, const struct audio_input *input)
{
    struct player *player = context;
    if (player->card)
        return;
    player->settings.card.rate_hz = input->info.rate_hz;
    player->samples_left = round(player->settings.duration_s * input->info.rate_hz);
    player->card = open_card(&player->settings);
}

static void hear(void *context, const float *samples, size_t count)
{
    struct player *player = context;
    struct failure failure;
    count = (size_t)MIN((double)count, player->samples_left);
    if (!card_write(player->card, samples, count, &failure))
        die("%s", failure.text);
    warn_of_gaps(&player->settings, player->card);
    player->samples_left -= (double)count;
    if (player->samples_left == 0) {
        finish(player);
        exit(EXIT_SUCCESS);
    }
}

int main(int argc, char **argv)
{
    struct options options = {.program = "sndout",
                              .operands = "[FILE]...",
                              .summary = "Play audio on a sound card, to its last sample.",
                              .examples = "  echo 'CQ DE N0CALL' | cwenc | sndout\n"
                                          "  sndout -D plughw:1 --channel 2 beacon.wav\n"};
    struct player player = {0};
    struct audio_reader_config input;
    add_card_options(&options, &player.settings, false);
    add_input_options(&options, &input);
    options_parse(&options, argc, argv);
    list_cards_if_asked(&player.settings);

    player.settings.card.channel = input.raw.channel;
    input.raw.channel = 0;
    struct listener listener = {
        .context = &player, .joins_inputs = true, .begin = begin, .hear = hear};
    int status = listen_to_inputs(&options, &input, &listener);
    finish(&player);
    return status;
}
