#include "cli/encode.h"
#include "cli/messages.h"
#include "modes/wspr/code.h"

#include <stdlib.h>
#include <string.h>

/* A day of slots. All are checked before any is sent. */
enum { MOST_SLOTS = 720 };

struct slots {
    struct wspr_message messages[MOST_SLOTS + 1];
    size_t count;
};

static void read_slots(const struct options *options, const struct text_input_config *config,
                       struct slots *slots)
{
    struct text_input *input = text_input_create(
        options, &(struct text_input_config){
                     .text = config->text, .encoding = config->encoding, .by_lines = true});
    struct text_line line = {0};
    while (text_input_line(input, &line) == TEXT_READY) {
        struct failure failure;
        if (line.text[strspn(line.text, " \t")] == '\0')
            continue;
        size_t count = wspr_parse(line.text, slots->messages + slots->count, &failure);
        if (count == 0 && config->text)
            die_of_usage("%s", failure.text);
        if (count == 0)
            die("line %zu: %s", line.number, failure.text);
        slots->count += count;
        if (slots->count >= MOST_SLOTS)
            die("there are too many messages; the limit is %d slots", MOST_SLOTS - 1);
    }
    if (text_input_close(input) != EXIT_SUCCESS)
        exit(config->text ? EXIT_USAGE : EXIT_FAILURE);
}

static void print_symbols(const struct wspr_message *message)
{
    uint8_t symbols[WSPR_SYMBOLS];
    wspr_encode(wspr_pack(message), symbols);
    for (size_t i = 0; i < WSPR_SYMBOLS; i++)
        print("%d", symbols[i]);
    print("\n");
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "wsprmod",
        .operands = "[FILE]...",
        .summary = "Turn lines of \"CALL LOCATOR DBM\" into two-minute slots of WSPR audio.",
        .examples = "  wsprmod --text 'K1ABC FN42 37' -o 260101_0000.wav\n"
                    "  wsprmod --text 'PJ4/K1ABC FK52UD 37' --messages\n"};
    static struct slots slots;
    static char lines[MOST_SLOTS * WSPR_TEXT_SIZE];
    struct encoder_settings settings;
    bool symbols = false, messages = false;
    add_encoder_options(&options, &settings, &wspr_family);
    option_flag(&options, "--symbols", &symbols,
                "print the 162 symbols of each slot, and no audio");
    option_flag(&options, "--messages", &messages, "print the message of each slot, and no audio");
    options_parse(&options, argc, argv);

    if (settings.id_call && !wspr_sending(&settings.tx)->bare)
        die_of_usage("--cwid would overrun the slot; give --bare with it");
    if (!settings.text.text)
        refuse_to_overwrite_input(&options, settings.output.path);
    read_slots(&options, &settings.text, &slots);
    for (size_t i = 0; i < slots.count; i++) {
        char text[WSPR_TEXT_SIZE];
        append_text(lines, sizeof lines, "%s\n", wspr_format(&slots.messages[i], text));
        if (messages)
            print("%s\n", text);
        if (symbols)
            print_symbols(&slots.messages[i]);
    }
    flush_output();
    if (symbols || messages)
        return EXIT_SUCCESS;

    int type = settings.output.type;
    if (type == AUDIO_UNKNOWN && settings.output.path)
        type = audio_type_of_name(settings.output.path);
    if (type > AUDIO_RAW && !option_given(&options, "rate"))
        settings.output.layout.rate_hz = WSPR_FILE_RATE_HZ;
    settings.text.text = lines;
    options.word_count = 0;
    return run_encoder(&options, &settings);
}
