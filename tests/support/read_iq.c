/* read_iq [OPTION]... [FILE]...: reads as a decoder does. It writes the samples as floats, or with
 * --facts a line an input: iq or audio, the rate, the centre, the start, and how many frames. */

#include "cli/listen.h"
#include "cli/messages.h"

static bool prints_facts;
static struct audio_info info;
static size_t values;

static void begin(void *context, const struct audio_input *input)
{
    (void)context;
    info = input->info;
    values = 0;
}

static void hear(void *context, const float *samples, size_t count)
{
    (void)context;
    if (info.is_iq && count % 2)
        die("half of a pair was handed over");
    values += count;
    if (!prints_facts)
        print_bytes(samples, count * sizeof *samples);
}

static void end(void *context)
{
    (void)context;
    if (prints_facts)
        print("%s %.9g %.12g %.13g %zu\n", info.is_iq ? "iq" : "audio", info.exact_rate_hz,
              info.center_hz, info.start_utc_s, values / (info.is_iq ? 2 : 1));
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "read_iq", .operands = "[FILE]...", .summary = "", .examples = ""};
    struct audio_reader_config config;
    option_flag(&options, "--facts", &prints_facts, NULL);
    add_input_options(&options, &config);
    add_iq_options(&options, &config);
    options_parse(&options, argc, argv);
    return listen_to_inputs(&options, &config,
                            &(struct listener){.begin = begin, .hear = hear, .end = end});
}
