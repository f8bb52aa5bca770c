/* hampipe qso */

#include "base/unicode.h"
#include "cli/messages.h"
#include "cli/mode_option.h"
#include "cli/setting_options.h"
#include "cmd/libexec/qso/station.h"
#include "modes/families.h"
#include "station/tuning.h"

#include <stdlib.h>

static const struct mode *choose_mode(const struct options *options, const struct config *settings)
{
    const char *name = config_text(settings, "mode");
    size_t index = 0;
    if (option_given(options, "mode") || mode_bit(mode_named(name)) & exchange_modes())
        return mode_or_die(name, exchange_modes());
    while (!(mode_bit(mode_at(index)) & exchange_modes()))
        index++;
    return mode_at(index);
}

/* A word such as DX says who is wanted. */
static void compose_cq(const struct sequencer *sequencer, const char *wanted,
                       char text[SLOT_TEXT_SIZE])
{
    char plain[SLOT_TEXT_SIZE], line[2 * SLOT_TEXT_SIZE],
        messages[MOST_SLOTS_A_LINE][SLOT_TEXT_SIZE];
    struct failure failure;
    if (!sequencer_text(sequencer, STEP_CQ, plain, &failure))
        die("%s", failure.text);
    format_text(line, sizeof line, "CQ %.20s%s", wanted, plain + strlen("CQ"));
    if (!sequencer->config.format->split(line, messages, &failure) ||
        strcmp(exchange_parse(*messages, "").from, sequencer->config.mycall) != 0)
        die_of_usage(
            "'%s' cannot be sent; after --cq give up to four letters, or three digits, and "
            "only with a plain call of your own",
            line);
    memcpy(text, *messages, SLOT_TEXT_SIZE);
}

/* Returns the sequencer as it would start. */
static struct sequencer check_calls(const struct options *options, bool calls_cq,
                                    struct qso_plan *plan)
{
    struct sequencer sequencer = {.config.format = plan->mode->slots};
    struct contact contact = {0};
    struct failure failure;
    const char *word = options->word_count ? options->words[0] : "";
    if (options->word_count > 1 || (!calls_cq && !*word))
        die_of_usage("give one call sign, or --cq");
    format_text(sequencer.config.mycall, SPOT_CALL_SIZE, "%s",
                config_text(plan->settings, "mycall"));
    format_text(sequencer.config.locator, sizeof sequencer.config.locator, "%s",
                config_text(plan->settings, "locator"));
    if (!*sequencer.config.mycall)
        die("a contact needs your call; hampipe config set mycall CALL");
    if (calls_cq)
        compose_cq(&sequencer, word, plan->cq_text);
    else if (!contact_set(&contact, CONTACT_CALL, word, &failure) ||
             !sequencer_call(&sequencer, contact.values[CONTACT_CALL], &failure))
        die_of_usage("%s", failure.text);
    memcpy(plan->call, sequencer.partner.call, sizeof plan->call);
    memcpy(sequencer.cq_text, plan->cq_text, sizeof sequencer.cq_text);
    return sequencer;
}

static int print_first_message(const struct sequencer *sequencer, bool calls_cq)
{
    char text[SLOT_TEXT_SIZE];
    sequencer_text(sequencer, calls_cq ? STEP_CQ : STEP_CALL, text, &(struct failure){0});
    print("%s\n", text);
    flush_output();
    return EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    struct options options = {
        .program = "hampipe qso",
        .operands = "CALL | --cq [WORD]",
        .summary = "Make one FT8 or FT4 contact, and log it. The status is 0 if it was completed.",
        .examples = "  hampipe qso K1ABC\n  hampipe qso --cq DX -m ft4 -f 1200\n"};
    struct setting_option settings[] = {
        {"mode", "-m, --mode NAME", .help = "ft8 or ft4 (the setting, or else ft8)"},
        {"freq", "-f, --freq HZ", .help = "the audio frequency to send on (a clear one)"},
        {"repeats", "--repeats N", .help = "of a message that is not answered (5)"},
        {"device", "-D, --device NAME", .help = "the sound card"},
        {"ptt", "--ptt SPEC", .help = "how to key the radio, as for ptt(1)"},
        {"dial", "--dial FREQ", .help = "for the log, in place of the radio's or the setting"},
        {"logbook", "--log FILE", .help = "the ADIF file (the setting logbook)"},
        {"rig", "--rig SPEC", .help = NULL},
        {"level", "--level DBFS", .help = NULL},
        {"channel", "--channel N", .help = NULL},
        {0}};
    static struct qso_plan plan = {.parity = ANY_SLOTS, .wait_s = 120};
    bool calls_cq = false, dry_run = false;
    option_flag(&options, "--cq", &calls_cq, "call CQ, and work one who answers");
    option_sets(&options, "--even", &plan.parity, EVEN_SLOTS,
                "send in the even slots, with no wait to hear CALL");
    option_sets(&options, "--odd", &plan.parity, ODD_SLOTS, "or in the odd ones");
    option_number(&options, "--wait SECONDS", &plan.wait_s, 1, 900,
                  "for CALL to be heard, and free (120)");
    add_setting_options(&options, settings);
    option_flag(&options, "--json", &plan.prints_json, "an object for each message");
    option_flag(&options, "--dry-run", &dry_run, "only print the first message");
    options_parse(&options, argc, argv);
    options_exclude(&options, "even", "odd");

    plan.settings = load_config_with(settings);
    plan.mode = choose_mode(&options, plan.settings);
    plan.wiring = wiring_or_die(plan.settings);
    plan.wiring.has_dial &= !option_given(&options, "dial");
    plan.output_device = output_device(&options, plan.settings);
    plan.freq_hz = option_given(&options, "freq") ? config_number(plan.settings, "freq") : 0;
    struct sequencer sequencer = check_calls(&options, calls_cq, &plan);
    return dry_run ? print_first_message(&sequencer, calls_cq) : make_contact(&plan);
}
