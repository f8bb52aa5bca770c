#include "cli/log_contact.h"

#include "cli/messages.h"
#include "station/other_loggers.h"

/* Writers take turns, and each may have a long file to read and a slow disk to wait for. */
static const double LOCK_PATIENCE_S = 60;

void read_logbook_or_die(struct logbook *logbook, const struct config *settings)
{
    struct failure failure;
    if (!logbook_open(logbook, settings, &failure) || !logbook_read(logbook, SIZE_MAX, &failure))
        die("%s", failure.text);
}

bool log_contact_aloud(const struct contact *contact, const struct config *settings,
                       struct logbook *logbook)
{
    const char *call = contact->values[CONTACT_CALL];
    bool was_worked = logbook_has(logbook, call);
    struct adif_record record = contact_record(contact, settings);
    struct other_loggers loggers;
    struct failure failure;
    if (!logbook_append(logbook, &record, LOCK_PATIENCE_S, &failure)) {
        say_error("%s", failure.text);
        say_error("this is not logged: %s", adif_format(&record, (char[ADIF_TEXT_SIZE]){0}));
        return false;
    }
    if (logbook->mended)
        say_warning(LOGBOOK_MENDED);
    say_warning("logged %s%s%s in %s", call, was_worked ? " again" : "", contact_lack(contact),
                logbook->path);
    if (!other_loggers_find(&loggers, settings, &failure) ||
        !other_loggers_tell(&loggers, &record, &failure))
        say_warning("%s", failure.text);
    return true;
}
