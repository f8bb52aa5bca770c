/* The slot modes' receivers on a radio's audio, with the likeliest cause when they hear nothing.
 * Failure ends the program. */
#pragma once

#include "cli/front_end.h"
#include "cli/slot_decode.h"

enum { SLOT_AUDIO_HIGH_HZ = 5000 };

/* These modes' own files are at 12000 Hz, and lose their header in a pipe through hfsim. So raw
 * audio whose rate nobody gave is heard at both rates, until one of them gives a spot. */
enum { AS_GIVEN, AS_SLOT_FILE, GUESSES };

/* Starts zeroed, apart from the first two. The calls heard are kept from one input to the next. */
struct slot_audio {
    struct slot_decoder_settings *settings;
    bool rate_given;
    struct spot_diagnosis diagnosis;
    const struct audio_input *input;
    struct front_end front_end;
    struct guess {
        struct slot_audio *audio;
        struct slot_bank *bank;
        int rate_hz; /* that the front end's samples then have */
        bool is_open;
    } guesses[GUESSES], *chosen;
    bool settled; /* by a spot */
};

/* `bank` has the searches, which are the same for every input. */
void slot_audio_begin(struct slot_audio *audio, const struct audio_input *input,
                      const struct slot_bank_config *bank);
void slot_audio_hear(struct slot_audio *audio, const float *samples, size_t count);
void slot_audio_end(struct slot_audio *audio);

/* After the last input. */
void slot_audio_stop(struct slot_audio *audio);
