/* await_reply MODE HZ TO FROM STEP: decodes raw audio as a contact does that has just sent that
 * step to the station FROM, at that frequency. Prints "SLOT plain|prior MESSAGE" for each message.
 */

#include "modes/families.h"
#include "modes/slots/sequencer.h"
#include "rx/rx.h"

#include <stdio.h>
#include <stdlib.h>

static void print_spot(void *context, const struct event *event)
{
    (void)context;
    if (event->kind == EVENT_SPOT)
        (void)printf("%.0f %s %s\n",
                     floor((event->time_s + 1) / event->spot->mode->slots->period_s),
                     event->spot->is_a_priori ? "prior" : "plain", event->spot->message);
}

int main(int argc, char **argv)
{
    enum { BLOCK = 4096 };
    struct failure failure;
    int16_t raw[BLOCK];
    float samples[BLOCK];
    if (argc != 6 || !mode_named(argv[1]))
        return 2;
    struct sequencer sequencer = {.is_running = true,
                                  .last = (enum exchange_step)strtol(argv[5], NULL, 10),
                                  .partner.freq_hz = strtod(argv[2], NULL)};
    format_text(sequencer.config.mycall, SPOT_CALL_SIZE, "%s", argv[3]);
    format_text(sequencer.partner.call, SPOT_CALL_SIZE, "%s", argv[4]);
    struct awaited_reply awaited = sequencer_awaits(&sequencer);
    struct rx *rx =
        rx_create(&(struct rx_config){.input.rate_hz = AUDIO_RATE_HZ,
                                      .selection = select_all(mode_bit(mode_named(argv[1]))),
                                      .events = {print_spot}},
                  &failure);
    bool is_well = rx != NULL;
    if (rx)
        rx_await(rx, &awaited);
    for (size_t count; is_well && (count = fread(raw, sizeof *raw, BLOCK, stdin)) > 0;) {
        for (size_t i = 0; i < count; i++)
            samples[i] = (float)raw[i] / 32768;
        is_well = rx_push(rx, samples, count, &failure);
    }
    is_well = is_well && rx_finish(rx, &failure);
    rx_destroy(rx);
    return !is_well;
}
