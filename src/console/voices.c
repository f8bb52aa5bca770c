#include "console/voices.h"

#include "modes/morse_id.h"
#include "modes/tuning_tone.h"

static const double TONE_PIECE_S = 0.02;

static bool cue_voice(struct voice *voice, struct sender_config tx, enum player_cue cue,
                      struct failure *failure)
{
    if (cue == CUE_STOP) {
        sender_destroy(voice->sender);
        voice->sender = NULL;
    }
    tx.sink = playout_sink(&voice->playout);
    return (cue != CUE_OPEN || voice->sender ||
            (sender_check(&tx, failure) && (voice->sender = sender_create(&tx, failure)))) &&
           voice->playout.player.cue(&voice->playout.player, cue, failure);
}

static bool take_cue(struct player *player, enum player_cue cue, struct failure *failure)
{
    struct voices *voices = (struct voices *)player;
    struct sender_config sidetone = voices->config.tx;
    sidetone.freq_hz = voices->config.sidetone_hz;
    return cue_voice(&voices->radio, voices->config.tx, cue, failure) &&
           (!voices->config.sidetone.device ||
            cue_voice(&voices->sidetone, sidetone, cue, failure));
}

static enum player_state step(struct player *player, struct failure *failure)
{
    struct voices *voices = (struct voices *)player;
    struct player *radio = &voices->radio.playout.player,
                  *sidetone = &voices->sidetone.playout.player;
    enum player_state state = radio->step(radio, failure);
    return state != PLAYER_FAILED && sidetone->step(sidetone, failure) == PLAYER_FAILED
               ? PLAYER_FAILED
               : state;
}

/* A loudspeaker that stalls is no reason to end the over. */
void voices_start(struct voices *voices, const struct voices_config *config)
{
    struct playout_config radio = {&system_clocks,       &alsa_cards,
                                   config->card,         config->stall_s,
                                   .fill = config->fill, .context = config->context};
    if (config->by_key_line) {
        radio.card.device = NULL;
        radio.edges = &voices->edges;
    }
    voices->player = (struct player){take_cue, step, {.fd = -1}, radio.edges};
    voices->config = *config;
    playout_start(&voices->radio.playout, &radio);
    playout_start(&voices->sidetone.playout,
                  &(struct playout_config){&system_clocks, &alsa_cards, config->sidetone,
                                           .stall_s = INFINITY});
}

void voices_put(struct voices *voices, uint32_t character)
{
    sender_put(voices->radio.sender, character);
    if (voices->sidetone.sender)
        sender_put(voices->sidetone.sender, character);
}

void voices_idle(struct voices *voices)
{
    struct exciter *exciter = &voices->radio.sender->exciter;
    if (voices->config.is_tone)
        send_tuning_tone(exciter, false, TONE_PIECE_S, exciter->time_s == 0, false);
    else
        sender_idle(voices->radio.sender);
    if (voices->sidetone.sender)
        sender_idle(voices->sidetone.sender);
}

bool voices_finish(struct voices *voices, const char *id_call, struct failure *failure)
{
    struct sender *sender = voices->radio.sender;
    if (voices->config.is_tone)
        send_tuning_tone(&sender->exciter, false, TONE_PIECE_S, false, true);
    sender_finish(sender);
    if (voices->sidetone.sender)
        sender_finish(voices->sidetone.sender);
    playout_finish(&voices->radio.playout);
    playout_finish(&voices->sidetone.playout);
    return !id_call || send_morse_id(&sender->config, id_call, failure);
}

bool voices_are_finished(const struct voices *voices)
{
    return voices->radio.playout.is_finished;
}

void voices_adjust(struct voices *voices, const struct sender_config *tx)
{
    struct sender *senders[] = {voices->radio.sender, voices->sidetone.sender};
    for (size_t i = 0; i < COUNT_OF(senders) && senders[i]; i++) {
        senders[i]->config.own = tx->own;
        senders[i]->exciter.amplitude = tx->amplitude;
    }
}
