#include "station/schedule.h"

#include "base/system.h"
#include "base/text_file.h"
#include "base/utc.h"
#include "modes/families.h"
#include "rig/spec.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const char *const kind_names[] = {
    [STEP_TONE] = "tone", [STEP_PAUSE] = "pause", [STEP_LISTEN] = "listen"};
static const char BLANKS[] = " \t";
static const double SHORTEST_STEP_S = 0.1;
/* Morse that followed a tone at once would lose its first element in it. */
static const double AFTER_TONE_S = 0.5;

const char *step_name(const struct schedule_step *step)
{
    return step->mode ? step->mode->name : kind_names[step->kind];
}

static void cut_off_message(char *line, struct schedule_step *step)
{
    char *sign = strpbrk(line, "|<");
    if (!sign)
        return;
    *(*sign == '|' ? &step->text : &step->path) = trimmed(sign + 1);
    *sign = '\0';
}

static bool parse_kind(char *line, char **rest, struct schedule_step *step, struct failure *failure)
{
    char list[MODE_LIST_SIZE];
    const char *name = strtok_r(line, BLANKS, rest);
    name = name ? name : "";
    for (step->kind = STEP_LISTEN; step->kind > STEP_TEXT; step->kind--)
        if (strcasecmp(name, kind_names[step->kind]) == 0)
            break;
    if (step->kind == STEP_TEXT)
        return (step->mode = mode_named(name)) ||
               fail(failure, "there is no mode '%.60s'; give tone, pause, listen, or one of %s",
                    name, list_modes(ALL_MODES, list));
    if (step->kind == STEP_LISTEN)
        return ((name = strtok_r(NULL, BLANKS, rest)) && (step->heard_mode = mode_named(name))) ||
               fail(failure, "listen needs a mode first; give one of %s",
                    list_modes(ALL_MODES, list));
    const char *length = strtok_r(NULL, BLANKS, rest);
    if (!length || !parse_number(length, &step->length_s) || step->length_s < SHORTEST_STEP_S ||
        step->length_s > SECONDS_PER_DAY)
        return fail(failure, "a %s cannot last '%.60s'; give seconds, from %g to %d",
                    step_name(step), length ? length : "", SHORTEST_STEP_S, SECONDS_PER_DAY);
    step->length_s = round(1000 * step->length_s) / 1000;
    return true;
}

static bool parse_step(char *line, struct schedule_step *step, struct failure *failure)
{
    char *rest;
    step->continues = *line == '+';
    cut_off_message(line, step);
    if (!parse_kind(line + step->continues, &rest, step, failure))
        return false;
    if (step->kind != STEP_TEXT && (step->text || step->path))
        return fail(failure, "a %s has no text",
                    step->heard_mode ? "turn at listening" : step_name(step));
    if (step->path && !*step->path)
        return fail(failure, "the file's name is missing after <");
    if (step->path && strchr(step->path, '>'))
        return fail(failure, "'<%.60s' is no file; put a | before the text", step->path);
    char *word = strtok_r(NULL, BLANKS, &rest);
    if (word && *word >= '0' && *word <= '9') {
        if (!parse_dial(word, &step->dial_hz, failure))
            return false;
        word = strtok_r(NULL, BLANKS, &rest);
    }
    if (word && *word != '-')
        return fail(failure, "'%.60s' is no option; put a | before the text", word);
    if (word && step->kind == STEP_LISTEN)
        return fail(failure, "listen takes no options; give them to hampipe beacon");
    for (size_t count = 0; word; word = strtok_r(NULL, BLANKS, &rest)) {
        if (count == MOST_STEP_OPTIONS)
            return fail(failure, "there are too many options; the limit is %d words",
                        MOST_STEP_OPTIONS);
        step->options[count++] = word;
    }
    return true;
}

static bool may_continue(const struct schedule *schedule, const struct schedule_step *step,
                         struct failure *failure)
{
    if (step->kind == STEP_LISTEN)
        return fail(failure, "listening takes a turn of its own, so it cannot follow +");
    if (schedule->count == 0 || schedule->steps[schedule->count - 1].kind == STEP_LISTEN)
        return fail(failure, "+ continues a transmission, and none has begun");
    if (step->dial_hz > 0)
        return fail(failure,
                    "the dial cannot change during a transmission; give it on its first line");
    return !step->mode || !step->mode->slots ||
           fail(failure, "%s must start with its slot, so it cannot follow +", step->mode->name);
}

static bool check_sound(const struct schedule *schedule, struct failure *failure)
{
    const struct schedule_step *first = schedule->steps, *end = first + schedule->count;
    bool sounds = false;
    for (const struct schedule_step *step = first; step < end; step++) {
        sounds |= step->kind != STEP_PAUSE;
        if (step + 1 < end && step[1].continues)
            continue;
        if (!sounds)
            return fail(failure,
                        "line %zu: this would key the radio and send nothing; put + before "
                        "a pause, to join it to the line above",
                        first->number);
        first = step + 1;
        sounds = false;
    }
    return true;
}

static bool add_step(struct schedule *schedule, const struct schedule_step *step,
                     struct failure *failure)
{
    if (schedule->count == MOST_STEPS)
        return fail(failure, "there are too many steps; the limit is %d", MOST_STEPS);
    schedule->steps[schedule->count++] = *step;
    return true;
}

static bool runs_into_tone(const struct schedule *schedule, const struct schedule_step *step)
{
    return step->continues && step->mode && step->mode->family->suits_key_line &&
           schedule->steps[schedule->count - 1].kind == STEP_TONE;
}

bool schedule_parse(char *text, struct schedule *schedule, struct failure *failure)
{
    struct failure reason;
    size_t number = 0;
    double dial_hz = 0;
    schedule->count = 0;
    for (char *line; (line = take_line(&text));) {
        number++;
        line = trimmed(line);
        if (!*line || *line == '#')
            continue;
        struct schedule_step step = {.number = number},
                             pause = {STEP_PAUSE, number, true, .length_s = AFTER_TONE_S};
        if (!parse_step(line, &step, &reason) ||
            (step.continues && !may_continue(schedule, &step, &reason)))
            return fail(failure, "line %zu: %.480s", number, reason.text);
        if (!step.continues)
            step.dial_hz = dial_hz = step.dial_hz > 0 ? step.dial_hz : dial_hz;
        if ((runs_into_tone(schedule, &step) && !add_step(schedule, &pause, failure)) ||
            !add_step(schedule, &step, failure))
            return false;
    }
    return schedule->count > 0
               ? check_sound(schedule, failure)
               : fail(failure, "there are no steps; give lines such as 'cw 7.030MHz'");
}
