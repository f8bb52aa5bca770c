#include "cli/slot_audio.h"

#include "cli/messages.h"

static void take_spots(void *context, struct spot *spots, size_t count)
{
    struct guess *guess = context;
    if (guess == guess->audio->chosen)
        report_spots(&guess->audio->settings->report, spots, count);
}

static void take_finding(void *context, const struct slot_finding *finding)
{
    struct guess *guess = context;
    struct slot_audio *audio = guess->audio;
    if (finding->verdict == SLOT_DECODED && !audio->settled) {
        if (guess != audio->chosen)
            say_warning("%s: taking this raw audio to be at %d Hz; give -r to say so",
                        audio->input->name, SLOT_FILE_RATE_HZ);
        audio->chosen = guess;
        audio->settled = true;
    }
    if (guess != audio->chosen)
        return;
    diagnosis_note(&audio->diagnosis, finding);
    if (audio->settings->explains)
        explain_finding(NULL, finding);
}

static void set_clock(struct slot_audio *audio)
{
    const struct start_time *start = &audio->settings->reception.present_start;
    for (struct guess *guess = audio->guesses; guess < audio->guesses + GUESSES; guess++)
        if (guess->is_open && start->text)
            slot_bank_set_clock(guess->bank, start->utc_s);
}

static void open_guess(struct slot_audio *audio, struct guess *guess,
                       struct slot_bank_config config, int rate_hz)
{
    struct failure failure;
    config.rate_hz = rate_hz;
    config.sink = (struct slot_sink){take_spots, take_finding, guess};
    if (!guess->bank)
        guess->bank = or_die(slot_bank_create(&config, &failure), &failure);
    *guess = (struct guess){audio, guess->bank, rate_hz, true};
    if (!slot_bank_begin(guess->bank, &failure))
        die("%s", failure.text);
}

static void take_samples(void *context, const float *samples, size_t count)
{
    struct slot_audio *audio = context;
    if (!audio->settled)
        diagnosis_hear(&audio->diagnosis, samples, count);
    for (struct guess *guess = audio->guesses; guess < audio->guesses + GUESSES; guess++) {
        guess->is_open &= !audio->settled || guess == audio->chosen;
        if (guess->is_open)
            slot_bank_process(guess->bank, samples, count);
    }
}

void slot_audio_begin(struct slot_audio *audio, const struct audio_input *input,
                      const struct slot_bank_config *bank)
{
    const struct slot_decoder_settings *settings = audio->settings;
    struct failure failure;
    struct front_end_config wanted = {
        .info = &input->info,
        .reception = &settings->reception,
        .usual = {.rate_hz = SLOT_FILE_RATE_HZ, .high_hz = SLOT_AUDIO_HIGH_HZ},
        .take = take_samples,
        .context = audio};
    bool rate_assumed = input->info.raw && !audio->rate_given;
    audio->input = input;
    audio->chosen = &audio->guesses[AS_GIVEN];
    audio->settled = false;
    if (!front_end_start(&audio->front_end, &wanted, &failure))
        die("%s", failure.text);
    open_guess(audio, audio->chosen, *bank, SLOT_FILE_RATE_HZ);
    if (rate_assumed && !settings->reception.live)
        open_guess(audio, &audio->guesses[AS_SLOT_FILE], *bank,
                   SLOT_FILE_RATE_HZ * SLOT_FILE_RATE_HZ / DEFAULT_RATE_HZ);
    diagnosis_start(&audio->diagnosis, &settings->sought, bank, rate_assumed);
    set_clock(audio);
}

void slot_audio_hear(struct slot_audio *audio, const float *samples, size_t count)
{
    if (reception_hear(&audio->settings->reception, count))
        set_clock(audio);
    front_end_hear(&audio->front_end, samples, count);
}

void slot_audio_end(struct slot_audio *audio)
{
    struct reception *reception = &audio->settings->reception;
    front_end_finish(&audio->front_end);
    front_end_stop(&audio->front_end);
    for (struct guess *guess = audio->guesses; guess < audio->guesses + GUESSES; guess++) {
        if (guess->is_open && (!audio->settled || guess == audio->chosen))
            slot_bank_finish(guess->bank);
        guess->is_open = false;
    }
    reception->heard_s *= (double)SLOT_FILE_RATE_HZ / audio->chosen->rate_hz;
    if (!audio->settled)
        say_no_spots(&audio->diagnosis, audio->input->name, reception->heard_s);
    diagnosis_stop(&audio->diagnosis);
}

void slot_audio_stop(struct slot_audio *audio)
{
    for (size_t i = 0; i < GUESSES; i++)
        slot_bank_destroy(audio->guesses[i].bank);
}
