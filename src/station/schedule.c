#include "station/schedule.h"

#include "base/system.h"
#include "base/text_file.h"
#include "base/utc.h"
#include "modes/families.h"
#include "rig/spec.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const char *const kind_names[] = {[STEP_TONE] = "tone", [STEP_PAUSE] = "pause"};
static const char BLANKS[] = " \t";
static const double SHORTEST_STEP_S = 0.1;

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
    step->kind = strcasecmp(name, kind_names[STEP_TONE]) == 0    ? STEP_TONE
                 : strcasecmp(name, kind_names[STEP_PAUSE]) == 0 ? STEP_PAUSE
                                                                 : STEP_TEXT;
    if (step->kind == STEP_TEXT)
        return (step->mode = mode_named(name)) ||
               fail(failure, "there is no mode '%.60s'; give tone, pause, or one of %s", name,
                    list_modes(ALL_MODES, list));
    const char *length = strtok_r(NULL, BLANKS, rest);
    if (!length || !parse_number(length, &step->length_s) || step->length_s < SHORTEST_STEP_S ||
        step->length_s > SECONDS_PER_DAY)
        return fail(failure, "a %s cannot last '%.60s'; give seconds, from %g to %d",
                    step_name(step), length ? length : "", SHORTEST_STEP_S, SECONDS_PER_DAY);
    step->length_s = round(1000 * step->length_s) / 1000;
    return (!step->text && !step->path) || fail(failure, "a %s has no text", step_name(step));
}

static bool parse_step(char *line, struct schedule_step *step, struct failure *failure)
{
    char *rest;
    step->continues = *line == '+';
    cut_off_message(line, step);
    if (!parse_kind(line + step->continues, &rest, step, failure))
        return false;
    if (step->path && !*step->path)
        return fail(failure, "the file's name is missing after <");
    char *word = strtok_r(NULL, BLANKS, &rest);
    if (word && *word != '-') {
        if (!parse_dial(word, &step->dial_hz, failure))
            return false;
        word = strtok_r(NULL, BLANKS, &rest);
    }
    if (word && *word != '-')
        return fail(failure, "'%.60s' is no option; put a | before the text", word);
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
    if (step == schedule->steps)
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

bool schedule_parse(char *text, struct schedule *schedule, struct failure *failure)
{
    struct failure reason;
    size_t number = 0;
    schedule->count = 0;
    for (char *line; (line = take_line(&text));) {
        number++;
        line = trimmed(line);
        if (!*line || *line == '#')
            continue;
        if (schedule->count == MOST_STEPS)
            return fail(failure, "there are too many steps; the limit is %d", MOST_STEPS);
        struct schedule_step *step = &schedule->steps[schedule->count++];
        *step = (struct schedule_step){.number = number};
        if (!parse_step(line, step, &reason) ||
            (step->continues && !may_continue(schedule, step, &reason)))
            return fail(failure, "line %zu: %.480s", number, reason.text);
    }
    return schedule->count > 0
               ? check_sound(schedule, failure)
               : fail(failure, "there are no steps; give lines such as 'cw 7.030MHz'");
}
