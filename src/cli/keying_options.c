#include "cli/keying_options.h"

void add_keying_options(struct options *options, struct keying_options *keying)
{
    *keying = (struct keying_options){.lead_ms = PTT_LEAD_MS,
                                      .tail_ms = PTT_TAIL_MS,
                                      .timeout_s = PTT_TIMEOUT_S,
                                      .stall_s = PTT_STALL_S,
                                      .key_timeout_s = KEY_TIMEOUT_S};
    option_text(options, "--ptt SPEC", &keying->ptt, "how the radio is keyed");
    option_text(options, "--key-line SPEC", &keying->key_line,
                "key Morse on this line, with no COMMAND and no audio");
    option_number(options, "--lead MS", &keying->lead_ms, 0, PTT_LONGEST_DELAY_MS,
                  "from keying to the first audio (100)");
    option_number(options, "--tail MS", &keying->tail_ms, 0, PTT_LONGEST_DELAY_MS,
                  "from the end of COMMAND to unkeying (50)");
    option_number(options, "--timeout SECONDS", &keying->timeout_s, 0.1, SECONDS_PER_DAY,
                  "the longest transmission (600)");
    option_number(options, "--stall SECONDS", &keying->stall_s, PTT_STALL_RANGE,
                  "the longest halt in the audio (0.8)");
    option_number(options, "--key-timeout SECONDS", &keying->key_timeout_s, 0.1, SECONDS_PER_DAY,
                  "the longest that the Morse key stays down (5)");
}

struct keying_times keying_times_of(const struct keying_options *keying)
{
    return (struct keying_times){keying->lead_ms / 1000, keying->tail_ms / 1000, keying->timeout_s,
                                 keying->key_timeout_s};
}
