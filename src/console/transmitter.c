#include "console/transmitter.h"

#include "base/system.h"
#include "modes/morse_id.h"
#include "modes/tuning_tone.h"

static const double TONE_PIECE_S = 0.02;

static bool open_voice(struct voice *voice, struct sender_config tx, const struct card_config *card,
                       struct failure *failure)
{
    tx.sink = playout_sink(&voice->playout);
    return sender_check(&tx, failure) &&
           playout_open(&voice->playout, card->device ? card : NULL, failure) &&
           (voice->sender = sender_create(&tx, failure)) != NULL;
}

static void close_voice(struct voice *voice)
{
    playout_close(&voice->playout);
    sender_destroy(voice->sender);
    voice->sender = NULL;
}

void transmitter_abort(struct transmitter *transmitter)
{
    if (transmitter->has_keyer && transmitter->state != TX_OFF)
        keyer_set(&transmitter->keyer, false);
    close_voice(&transmitter->radio);
    close_voice(&transmitter->sidetone);
    transmitter->state = TX_OFF;
}

bool transmitter_is_at_rest(const struct transmitter *transmitter)
{
    return transmitter->state == TX_OFF &&
           !(transmitter->has_keyer && transmitter->keyer.may_be_keyed);
}

bool transmitter_close(struct transmitter *transmitter, struct failure *failure)
{
    transmitter_abort(transmitter);
    bool stuck = transmitter->has_keyer && keyer_stop(&transmitter->keyer) == KEYER_STUCK;
    transmitter->has_keyer = false;
    return !stuck || fail(failure, "THE TRANSMITTER MAY STILL BE KEYED; SWITCH IT OFF: %.400s",
                          transmitter->keyer.failure.text);
}

bool transmitter_start(struct transmitter *transmitter, const struct transmission *transmission,
                       struct failure *failure)
{
    struct sender_config sidetone = transmission->tx;
    sidetone.freq_hz = transmission->sidetone_hz;
    if (!open_voice(&transmitter->radio, transmission->tx, &transmission->card, failure) ||
        (transmission->sidetone.device &&
         !open_voice(&transmitter->sidetone, sidetone, &transmission->sidetone, failure))) {
        transmitter_abort(transmitter);
        return false;
    }
    if (!transmitter->has_keyer)
        keyer_start(&transmitter->keyer, transmission->ptt, transmission->timeout_s);
    transmitter->transmission = *transmission;
    transmitter->has_keyer = true;
    transmitter->keyed_s = INFINITY;
    transmitter->state = TX_KEYING;
    return true;
}

static bool check_keyer(struct transmitter *transmitter, struct failure *failure)
{
    struct keyer *keyer = &transmitter->keyer;
    if (!transmitter->has_keyer || keyer_poll(keyer, 0) < KEYER_FAILED)
        return true;
    *failure = keyer->failure;
    transmitter_close(transmitter, failure);
    return false;
}

bool transmitter_step(struct transmitter *transmitter, struct failure *failure)
{
    const struct transmission *transmission = &transmitter->transmission;
    if (!check_keyer(transmitter, failure))
        return false;
    if (transmitter->state == TX_KEYING && transmitter->keyer.state == KEYER_IDLE)
        keyer_set(&transmitter->keyer, true);
    if (transmitter->state == TX_KEYING && transmitter->keyer.state == KEYER_KEYED) {
        double now_s = monotonic_s();
        transmitter->keyed_s = MIN(transmitter->keyed_s, now_s);
        if (now_s >= transmitter->keyed_s + transmission->lead_s)
            transmitter->state = TX_SENDING;
    }
    if (transmitter->state < TX_SENDING)
        return true;
    bool ending = transmitter->state == TX_ENDING;
    bool fed = playout_feed(&transmitter->radio.playout, ending, failure) &&
               playout_feed(&transmitter->sidetone.playout, ending, failure);
    if (fed && playout_stall_s(&transmitter->radio.playout) > transmission->stall_s)
        fed = fail(failure, "the audio stalled: the sound card '%.200s' stopped playing it",
                   transmission->card.device);
    if (!fed || (ending && playout_silence_s(&transmitter->radio.playout) >= transmission->tail_s))
        transmitter_abort(transmitter);
    return fed;
}

bool transmitter_is_hungry(struct transmitter *transmitter)
{
    return transmitter->state == TX_SENDING && playout_is_hungry(&transmitter->radio.playout);
}

void transmitter_put(struct transmitter *transmitter, uint32_t character)
{
    sender_put(transmitter->radio.sender, character);
    if (transmitter->sidetone.sender)
        sender_put(transmitter->sidetone.sender, character);
}

void transmitter_idle(struct transmitter *transmitter)
{
    struct exciter *exciter = &transmitter->radio.sender->exciter;
    if (transmitter->transmission.is_tone)
        send_tuning_tone(exciter, false, TONE_PIECE_S, exciter->time_s == 0, false);
    else
        sender_idle(transmitter->radio.sender);
    if (transmitter->sidetone.sender)
        sender_idle(transmitter->sidetone.sender);
}

bool transmitter_finish(struct transmitter *transmitter, const char *id_call,
                        struct failure *failure)
{
    struct sender *sender = transmitter->radio.sender;
    transmitter->state = TX_ENDING;
    if (transmitter->transmission.is_tone)
        send_tuning_tone(&sender->exciter, false, TONE_PIECE_S, false, true);
    sender_finish(sender);
    if (transmitter->sidetone.sender)
        sender_finish(transmitter->sidetone.sender);
    return !id_call || send_morse_id(&sender->config, id_call, failure);
}

void transmitter_adjust(struct transmitter *transmitter, const struct sender_config *tx)
{
    struct sender *senders[] = {transmitter->radio.sender, transmitter->sidetone.sender};
    for (size_t i = 0; i < COUNT_OF(senders) && senders[i]; i++) {
        senders[i]->config.own = tx->own;
        senders[i]->exciter.amplitude = tx->amplitude;
    }
}
