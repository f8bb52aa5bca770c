#include "cmd/cwdec/key_input.h"

#include "base/system.h"
#include "cli/messages.h"
#include "cli/text_input.h"
#include "modes/exciter.h"

#include <stdlib.h>
#include <string.h>

static const double TONE_HZ = 700, EDGE_S = 0.002;
/* No decoder remembers longer than this, so a longer wait is cut short and only counted. */
static const double LONGEST_WAIT_S = 40;
/* When lines stop for this long with the key up, the clock takes over, so the last word prints. */
static const double STALL_S = 1, POLL_S = 0.02;

struct key {
    struct exciter exciter;
    struct audio_input input;
    double time_s, line_s; /* as far as the tone has got; as the last line said */
    double line_clock_s;
    bool was_down, down;
};

bool parse_key_line(const char *line, double *time_s, bool *down)
{
    char copy[LONGEST_TEXT_LINE + 1], *rest;
    if (!format_text(copy, sizeof copy, "%s", line))
        return false;
    const char *time = strtok_r(copy, " \t", &rest), *state = strtok_r(NULL, " \t", &rest);
    if (!time || !state || strtok_r(NULL, " \t", &rest) || !parse_number(time, time_s))
        return false;
    *down = strcmp(state, "1") == 0;
    return *time_s >= 0 && *time_s < 1e10 && (*down || strcmp(state, "0") == 0);
}

static void sound_until(struct key *key, double time_s)
{
    if (time_s <= key->time_s)
        return;
    exciter_key(&key->exciter, key->was_down, key->down, EDGE_S,
                MIN(time_s - key->time_s, LONGEST_WAIT_S));
    key->input.skipped_s = time_s - key->exciter.time_s;
    key->time_s = time_s;
    key->was_down = key->down;
    flush_output();
}

static bool take_key_line(struct key *key, const char *line, size_t number)
{
    double time_s;
    bool down;
    if (line[strspn(line, " \t")] == '\0' || line[0] == '#')
        return true;
    if (!parse_key_line(line, &time_s, &down)) {
        say_error("%s, line %zu: '%s' is not a time in seconds and then 1 or 0", key->input.name,
                  number, line);
        return false;
    }
    if (time_s < key->line_s) {
        say_error("%s, line %zu: the time goes back from %g to %g; give the time of each change, "
                  "not its length",
                  key->input.name, number, key->line_s, time_s);
        return false;
    }
    /* If the clock ran ahead of the lines, what follows must keep its own timing. */
    key->time_s = MIN(key->time_s, time_s);
    sound_until(key, time_s);
    key->down = down;
    key->line_s = time_s;
    key->line_clock_s = monotonic_s();
    return true;
}

static void wait_for_line(struct key *key)
{
    double stalled_s = monotonic_s() - key->line_clock_s;
    if (key->line_clock_s > 0 && stalled_s > STALL_S && !key->down)
        sound_until(key, key->line_s + stalled_s);
    sleep_until(monotonic_s() + POLL_S);
}

static bool read_lines(struct key *key, struct text_input *input)
{
    struct text_line line = {0};
    for (enum text_status status; (status = text_input_line(input, &line)) != TEXT_ENDED;)
        if (status == TEXT_WAITING)
            wait_for_line(key);
        else if (!take_key_line(key, line.text, line.number))
            return false;
    return true;
}

int listen_to_key_lines(const struct options *options, const struct audio_reader_config *config,
                        const struct listener *listener)
{
    (void)config;
    int status = EXIT_SUCCESS;
    size_t count;
    char **files = options_files(options, &count);
    for (size_t i = 0; i < count; i++) {
        struct key key = {.exciter = {.rate_hz = DEFAULT_RATE_HZ,
                                      .freq_hz = TONE_HZ,
                                      .amplitude = 0.5,
                                      .sink = {listener->hear, listener->context}},
                          .input = name_input(files[i], count)};
        struct failure failure;
        key.input.info =
            (struct audio_info){.rate_hz = DEFAULT_RATE_HZ, .exact_rate_hz = DEFAULT_RATE_HZ};
        if (!listener->accepts(listener->context, &key.input, &failure))
            die_of_usage("%s", failure.text);
        struct text_input *input =
            text_input_create(&(struct options){.words = &files[i], .word_count = 1},
                              &(struct text_input_config){.live = true, .by_lines = true});
        listener->begin(listener->context, &key.input);
        bool good = read_lines(&key, input);
        key.down = false;
        sound_until(&key, key.time_s + EDGE_S);
        listener->end(listener->context);
        flush_output();
        if (text_input_close(input) != EXIT_SUCCESS || !good)
            status = EXIT_FAILURE;
    }
    return status;
}
