#include "cmd/hamspot/errand.h"

#include "base/system.h"

#include <string.h>

bool errand_start(struct errand *errand, void *(*work)(void *context), void *context,
                  struct failure *failure)
{
    /* The thread takes no signals, so a broken connection's SIGPIPE cannot end the program. */
    int error = start_thread(&errand->thread, work, context);
    errand->is_out = error == 0;
    return errand->is_out || fail(failure, "cannot start a thread: %s", strerror(error));
}

bool errand_has_returned(struct errand *errand)
{
    if (!errand->is_out || pthread_tryjoin_np(errand->thread, NULL) != 0)
        return false;
    errand->is_out = false;
    return true;
}
