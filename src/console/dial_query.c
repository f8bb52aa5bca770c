#include "console/dial_query.h"

#include "base/process.h"
#include "base/system.h"
#include "rig/spec.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const char *rig_text(const struct console *console)
{
    return rig_spec_text(console->settings, NULL, NULL);
}

void dial_query_start(struct dial_query *query, const struct console *console)
{
    struct rig_spec rig;
    dial_query_stop(query);
    if (rig_spec_parse(rig_text(console), &rig, &(struct failure){0}) && rig_spec_is_cat(&rig))
        *query = (struct dial_query){.state = QUERY_WAITING};
    else
        query->tuning = tuning_in_settings(console->settings);
}

/* The guard then holds the port, from the first transmission on. */
static bool shares_port(const struct console *console)
{
    struct rig_spec rig, ptt;
    struct failure failure;
    return rig_spec_parse(rig_text(console), &rig, &failure) && rig.kind == RIG_HAMLIB &&
           rig_spec_parse(console->config.ptt, &ptt, &failure) &&
           (strcmp(rig.device, ptt.device) == 0 || is_same_file(rig.device, ptt.device));
}

static bool ask(struct dial_query *query, const struct console *console, struct failure *failure)
{
    char path[PATH_MAX], rig[VALUE_SIZE], ptt[VALUE_SIZE];
    char *words[] = {path, "--quiet", "--rig", rig, "--ptt", ptt, NULL};
    int ends[2];
    format_text(rig, sizeof rig, "%s", rig_text(console));
    format_text(ptt, sizeof ptt, "%s", config_text(console->settings, "ptt"));
    if (!find_helper("rig", path, failure))
        return false;
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0)
        return fail(failure, "cannot ask the radio: %s", strerror(errno));
    query->helper = spawn_with_errors(&(struct spawn_config){words, -1, ends[1], SPAWN_CHILD},
                                      ends[1], failure);
    query->pipe = ends[0];
    close(ends[1]);
    if (query->helper < 0)
        close(ends[0]);
    else
        query->state = QUERY_ASKING;
    return query->helper >= 0;
}

/* It is the dial and the mode, or else an error after the helper's name. */
static bool take_reply(struct dial_query *query, bool succeeded, struct failure *failure)
{
    char reply[sizeof failure->text] = "", *mode;
    bool replied = read(query->pipe, reply, sizeof reply - 1) > 0;
    close(query->pipe);
    query->state = QUERY_OFF;
    reply[strcspn(reply, "\n")] = '\0';
    const char *error = strstr(reply, ": ");
    if (!replied || !succeeded)
        return fail(failure, "%s", error ? error + 2 : "cannot ask the radio");
    double dial_hz = strtod(reply, &mode);
    query->tuning = tuning_of(dial_hz, mode + (*mode == ' '));
    return true;
}

bool dial_query_step(struct dial_query *query, struct console *console, struct failure *failure)
{
    int status;
    if (query->state == QUERY_ASKING && waitpid(query->helper, &status, WNOHANG) == query->helper)
        return take_reply(query, shell_status(status) == EXIT_SUCCESS, failure);
    if (query->state != QUERY_WAITING)
        return true;
    bool shared = shares_port(console);
    if (shared && !transmitter_is_at_rest(&console->transmitter))
        return true;
    query->state = QUERY_OFF;
    return (!shared || transmitter_close(&console->transmitter, failure)) &&
           ask(query, console, failure);
}

void dial_query_stop(struct dial_query *query)
{
    if (query->state == QUERY_ASKING) {
        kill(query->helper, SIGTERM);
        waitpid(query->helper, NULL, 0);
        close(query->pipe);
    }
    query->state = QUERY_OFF;
}
