#include "cli/decode.h"
#include "cli/messages.h"
#include "cmd/rttydemod/message_folder.h"
#include "modes/rtty/rtty.h"

struct post {
    struct decoder_settings settings;
    struct message_folder *folder;
};

static void keep_messages(void *context, const struct event *event)
{
    struct post *post = context;
    struct event_printer *printer = &post->settings.printer;
    const struct message *message = event->kind == EVENT_MESSAGE ? event->message : NULL;
    printer->path = NULL;
    if (message && message->own)
        printer->path =
            message_folder_keep(post->folder, message->own,
                                dated_utc_s(printer->start, event->time_s - message->length_s));
    if (printer->json) {
        print_event(printer, event);
        return;
    }
    describe_event(printer, event);
    if (printer->path)
        print("%s\n", printer->path);
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "rttydemod",
        .operands = "[FILE]...",
        .summary = "Turn RTTY, ASCII, modem or NAVTEX audio into text. It finds the settings.",
        .examples = "  rttydemod weather.wav\n"
                    "  sndin | rttydemod -v -f 2210\n"};
    struct post post = {0};
    const char *path = NULL;
    add_decoder_options(&options, &post.settings, &rtty_family);
    option_text(&options, "--messages DIR", &path,
                "keep each ZCZC message in a file, and print its path");
    options_parse(&options, argc, argv);
    if (path && !*path)
        die_of_usage("--messages cannot be empty; name a folder");
    if (path) {
        post.folder = message_folder_open(path);
        post.settings.events = (struct event_sink){keep_messages, &post};
    }
    int status = run_decoder(&options, &post.settings);
    message_folder_close(post.folder);
    return status;
}
