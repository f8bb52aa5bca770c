#include "audio/card_controls.h"
#include "cli/audio_options.h"
#include "cli/card_options.h"
#include "cli/messages.h"
#include "cli/stop.h"
#include "dsp/maths.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* A minute of audio, so that a reader may stop to think. */
enum { PIPE_BYTES = 1 << 20 };
/* Peaks outside these leave too little room above, or too few bits below. */
static const double HIGHEST_GOOD_DBFS = -3, LOWEST_GOOD_DBFS = -50, METER_S = 1;
/* One live channel of eight loses 18 dB in the mix. Beyond that, channels are in opposite phase. */
static const double CANCELLING_DB = 20;

static const char *judge_level(double peak_dbfs, double mix_dbfs)
{
    if (peak_dbfs > HIGHEST_GOOD_DBFS)
        return "too loud; turn the radio or --gain down";
    if (peak_dbfs < LOWEST_GOOD_DBFS)
        return "too quiet; check the cable, or turn the radio or --gain up";
    return mix_dbfs < peak_dbfs - CANCELLING_DB ? "lost in the mix of the channels; give --channel"
                                                : "good";
}

static void print_level(float peak, float peak_of_mix)
{
    double peak_dbfs = MAX(2 * decibels(peak), -99);
    print("peak %.1f dBFS: %s\n", peak_dbfs, judge_level(peak_dbfs, 2 * decibels(peak_of_mix)));
    flush_output();
}

/* With no writer, it only measures. */
static int capture(struct card_settings *settings, struct audio_writer *writer)
{
    struct failure failure;
    struct card *card = open_card(settings);
    float peak_of_mix = 0;
    const float *samples = &peak_of_mix;
    for (double left = round(settings->duration_s * settings->card.rate_hz);
         left > 0 && samples && !stop_requested();) {
        size_t count;
        if (!(samples = card_read(card, true, &count, &failure)))
            break;
        count = (size_t)MIN((double)count, left);
        left -= (double)count;
        warn_of_gaps(settings, card);
        for (size_t i = 0; i < count && !writer; i++)
            peak_of_mix = MAX(peak_of_mix, fabsf(samples[i]));
        if (writer)
            write_audio(writer, samples, count);
    }
    float peak = card_take_peak(card);
    card_close(card);
    close_audio_output(writer);
    if (!samples)
        die("%s", failure.text);
    if (!writer)
        print_level(peak, peak_of_mix);
    return end_if_stopped(EXIT_SUCCESS);
}

int main(int argc, char **argv)
{
    struct options options = {.program = "sndin",
                              .summary = "Record audio from a sound card.",
                              .examples = "  sndin -D plughw:1 | pskdemod\n"
                                          "  sndin --channel 2 --duration 600 -o band.flac\n"};
    struct card_settings settings;
    struct audio_writer_config output;
    struct failure failure;
    double gain_percent = 0;
    bool meter = false;
    add_card_options(&options, &settings, true);
    option_number(&options, "--gain PERCENT", &gain_percent, 0, 100,
                  "set the card's capture volume first");
    option_flag(&options, "--meter", &meter, "print the peak level of one second, and no audio");
    add_output_options(&options, &output);
    add_layout_options(&options, &output.layout);
    options_parse(&options, argc, argv);
    list_cards_if_asked(&settings);

    settings.card.rate_hz = output.layout.rate_hz;
    settings.card.channel = output.layout.channel;
    output.layout.channel = 0;
    if (meter && isinf(settings.duration_s))
        settings.duration_s = METER_S;
    struct audio_writer *writer = meter ? NULL : open_audio_output(&output);
    if (option_given(&options, "gain") &&
        !set_capture_gain(settings.card.device, gain_percent, &failure))
        say_warning("%s", failure.text);
    fcntl(STDOUT_FILENO, F_SETPIPE_SZ, PIPE_BYTES); /* it may be no pipe, which is fine */
    catch_stops();
    return capture(&settings, writer);
}
