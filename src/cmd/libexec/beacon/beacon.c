#include "cmd/libexec/beacon/beacon.h"

#include "base/process.h"
#include "base/system.h"
#include "base/utc.h"
#include "cli/messages.h"
#include "cli/station_options.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A transmission is set up this long before its time, and may still be begun this long after. */
static const double PREPARE_S = 3, FIRST_PREPARE_S = 0.5, LATEST_S = 0.2;
/* What starting and ending take, beyond the lead and the tail. */
static const double TURNAROUND_S = 0.3;
/* A start that is further off than two intervals, or twice this, means that the clock was set back.
 */
static const double LEAST_INTERVAL_S = 120;
enum { MOST_WORDS = 256 };

struct words {
    char *list[MOST_WORDS + 1];
    size_t count;
};

static void add(struct words *words, const char *word)
{
    if (words->count == MOST_WORDS)
        die_of_usage("there are too many options; the limit is %d words", MOST_WORDS);
    words->list[words->count++] = (char *)word;
}

static void add_option(struct words *words, const char *name, const char *value)
{
    if (value) {
        add(words, name);
        add(words, value);
    }
}

/* With `printed`, that gets the start of what it prints. Returns its exit status. */
static int run(const struct words *words, char *printed, size_t size)
{
    struct failure failure;
    int ends[2] = {-1, -1}, status = 0;
    flush_output();
    if (printed && pipe2(ends, O_CLOEXEC) != 0)
        die("cannot make a pipe");
    pid_t child = spawn(&(struct spawn_config){words->list, -1, ends[1], SPAWN_CHILD}, &failure);
    if (printed) {
        close(ends[1]);
        ssize_t length = read_some(ends[0], printed, size - 1);
        printed[MAX(length, 0)] = '\0';
        close(ends[0]);
    }
    if (child < 0)
        say_error("%s", failure.text);
    return child < 0 || waitpid(child, &status, 0) < 0 ? EXIT_FAILURE : shell_status(status);
}

/* Returns how many transmissions the text takes, or 0 with a failure. */
static size_t compose(const struct beacon *beacon, const struct schedule_step *step, int number,
                      char text[EXPANDED_SIZE], struct failure *failure)
{
    const struct config *config = beacon->config;
    const struct family *family = step->mode->family;
    const char *source = step->text ? step->text : beacon->text;
    char usual[3 * VALUE_SIZE];
    if (!source && family->beacon) {
        if (!family->beacon->usual(config_text(config, "locator"), config_text(config, "power"),
                                   usual, sizeof usual, failure))
            return 0;
        source = usual;
    }
    struct macro_values values = macro_values_from(config, family);
    values.count = number + 1;
    values.theircall = beacon->theircall;
    if (!macro_expand(source ? source : macro_or_die(config, beacon->macro, family), &values, text,
                      failure))
        return 0;
    if (!step->mode->slots)
        return 1;
    char messages[MOST_SLOTS_A_LINE][SLOT_TEXT_SIZE];
    char *rest = text + strcspn(text, "\n");
    if (step->mode->slots->needs_operator && rest[strspn(rest, " \t\n")])
        return fail(failure, "%s takes one line at a time; run hampipe tx for each",
                    step->mode->name);
    *rest = '\0';
    size_t count = step->mode->slots->split(text, messages, failure);
    if (count)
        format_text(text, EXPANDED_SIZE, "%s",
                    messages[(size_t)number / beacon->schedule.count % count]);
    return count;
}

static struct words tx_words(const struct beacon *beacon, const struct schedule_step *step,
                             const char *text)
{
    struct words words = {{beacon->wrapper}, 1};
    add(&words, "tx");
    add_option(&words, "--ptt", beacon->ptt);
    for (char *const *option = beacon->tx_options; *option; option++)
        add(&words, *option);
    for (char *const *option = step->options; *option; option++)
        add(&words, *option);
    add_option(&words, "-m", step->mode->name);
    add_option(&words, "--text", text);
    return words;
}

static int tune(const struct beacon *beacon, const struct schedule_step *step, bool only_checks)
{
    struct words words = {{beacon->wrapper}, 1};
    char dial[32];
    format_text(dial, sizeof dial, "%.0fHz", step->dial_hz);
    add_option(&words, "rig", dial);
    add_option(&words, "--ptt", beacon->ptt);
    add_option(&words, "--rig", beacon->rig);
    if (only_checks)
        add(&words, "--dry-run");
    return step->dial_hz > 0 ? run(&words, NULL, 0) : EXIT_SUCCESS;
}

/* Composes a transmission, and checks that it fits. Returns an exit status. */
static int prepare(const struct beacon *beacon, int number, char text[EXPANDED_SIZE], size_t *slots)
{
    const struct schedule_step *step =
        &beacon->schedule.steps[(size_t)number % beacon->schedule.count];
    const struct config *config = beacon->config;
    struct failure failure;
    char length[32];
    if (!(*slots = compose(beacon, step, number, text, &failure))) {
        say_error("%s", failure.text);
        return EXIT_FAILURE;
    }
    struct words words = tx_words(beacon, step, text);
    add(&words, "--length");
    int status = run(&words, length, sizeof length);
    double length_s =
        strtod(length, NULL) +
        (config_number(config, "ptt_lead") + config_number(config, "ptt_tail")) / 1000;
    if (status != EXIT_SUCCESS || (length_s + TURNAROUND_S <= beacon->every_s &&
                                   length_s < config_number(config, "ptt_timeout")))
        return status;
    if (length_s + TURNAROUND_S > beacon->every_s)
        say_error("the %s message needs %.1f s, which is longer than the interval of %g s; shorten "
                  "it, or raise --every",
                  step->mode->name, length_s + TURNAROUND_S, beacon->every_s);
    else
        say_error("the %s message needs %.1f s, which is longer than ptt_timeout", step->mode->name,
                  length_s);
    return EXIT_USAGE;
}

static int transmit(const struct beacon *beacon, int number, double start_s)
{
    const struct schedule_step *step =
        &beacon->schedule.steps[(size_t)number % beacon->schedule.count];
    char text[EXPANDED_SIZE], at[32], time[UTC_TEXT_SIZE];
    size_t slots;
    int status = prepare(beacon, number, text, &slots);
    /* The clock may be set meanwhile, so it is read again and again. */
    while (!beacon->dry_run && utc_now_s() < start_s - PREPARE_S &&
           utc_now_s() > start_s - 2 * MAX(beacon->every_s, LEAST_INTERVAL_S))
        sleep_until(monotonic_s() + MIN(start_s - PREPARE_S - utc_now_s(), 1));
    if (!beacon->dry_run && utc_now_s() < start_s - 2 * PREPARE_S)
        return EXIT_FAILURE;
    if (status != EXIT_SUCCESS || (status = tune(beacon, step, beacon->dry_run)) != EXIT_SUCCESS)
        return status;
    struct words words = tx_words(beacon, step, text);
    format_text(at, sizeof at, "@%.3f", start_s);
    add_option(&words, "--at", at);
    utc_format(start_s, UTC_ISO, time);
    say_detail("%s: transmission %d, in %s", time, number + 1, step->mode->name);
    if (beacon->dry_run) {
        print(step->dial_hz > 0 ? "# %s on %.0f Hz\n" : "# %s\n", time, step->dial_hz);
        add(&words, "--dry-run");
    }
    return run(&words, NULL, 0);
}

/* An operator who answers a station has only a second or two, so is given the least notice. */
static double first_slot_s(const struct beacon *beacon, const struct slot_format *slots)
{
    double notice_s = slots->needs_operator
                          ? FIRST_PREPARE_S + config_number(beacon->config, "ptt_lead") / 1000
                          : PREPARE_S;
    return next_start_s(slots->start_s + (beacon->parity == ODD_SLOT ? slots->period_s : 0),
                        slots->period_s * (beacon->parity == ANY_SLOT ? 1 : 2),
                        utc_now_s() + notice_s);
}

/* Returns the time of the first transmission. */
static double settle_grid(struct beacon *beacon)
{
    const struct mode *slotted = NULL; /* that has the longest slots */
    bool tunes = false;
    for (size_t i = 0; i < beacon->schedule.count; i++) {
        const struct mode *mode = beacon->schedule.steps[i].mode;
        if (mode->slots && (!slotted || mode->slots->period_s > slotted->slots->period_s))
            slotted = mode;
        if (mode->slots && mode->slots->needs_operator && !beacon->is_attended)
            die_of_usage("%s may not be sent unattended, by its authors' terms; send each message "
                         "with hampipe tx",
                         mode->name);
        tunes |= beacon->schedule.steps[i].dial_hz > 0;
    }
    if (beacon->every_s == 0)
        beacon->every_s = slotted && slotted->family->beacon
                              ? slotted->family->beacon->usual_every_s
                              : config_number(beacon->config, "beacon_every");
    for (size_t i = 0; i < beacon->schedule.count; i++) {
        char text[EXPANDED_SIZE];
        size_t slots;
        int status = prepare(beacon, (int)i, text, &slots);
        if (status != EXIT_SUCCESS ||
            (status = tune(beacon, &beacon->schedule.steps[i], true)) != EXIT_SUCCESS)
            exit(status);
        beacon->count = beacon->once ? (int)slots : beacon->count;
    }
    if (slotted && fmod(beacon->every_s, slotted->slots->period_s) != 0)
        die_of_usage("--every cannot be %g with %s; give a multiple of %g", beacon->every_s,
                     slotted->family->title, slotted->slots->period_s);
    return slotted ? first_slot_s(beacon, slotted->slots)
                   : utc_now_s() + (tunes ? PREPARE_S : FIRST_PREPARE_S);
}

int run_beacon(struct beacon *beacon)
{
    char time[UTC_TEXT_SIZE];
    double start_s = settle_grid(beacon);
    int count = beacon->count     ? beacon->count
                : beacon->dry_run ? (int)beacon->schedule.count
                                  : INT_MAX,
        failures = 0;
    if (!beacon->dry_run && start_s > utc_now_s() + 2 * PREPARE_S)
        say_warning("waiting until %s UTC", utc_format(start_s, UTC_TIME, time));
    for (int number = 0; number < count; number++) {
        if (transmit(beacon, number, start_s) != EXIT_SUCCESS) {
            say_error("transmission %d, at %s UTC, failed", number + 1,
                      utc_format(start_s, UTC_TIME, time));
            failures++;
        }
        double now_s = utc_now_s(), next_s = start_s + beacon->every_s;
        bool off_grid =
            !beacon->dry_run && (now_s > next_s + LATEST_S ||
                                 now_s < start_s - 2 * MAX(beacon->every_s, LEAST_INTERVAL_S));
        start_s = off_grid ? next_start_s(start_s, beacon->every_s, now_s) : next_s;
    }
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
