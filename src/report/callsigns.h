/* Picks call signs out of copy by their shape alone, and notices who identifies.
 *
 * A station identifies by sending its call after DE, or after CQ and a word or two such as DX. The
 * call counts once it has been copied twice alike. */
#pragma once

#include "base/common.h"

enum { CALL_SIZE = 16, CALLS_KEPT = 8 };

struct heard_call {
    char text[CALL_SIZE];
    int copies;
    bool identifies, calls_cq, confirmed;
    int64_t word_number; /* when it was last copied */
};

/* Starts zeroed. */
struct call_spotter {
    struct heard_call calls[CALLS_KEPT];
    char word[CALL_SIZE];
    size_t length;
    int64_t words, cq_word, de_word; /* the count, and the latest of those two, from 1 */
};

/* In upper case. */
bool is_call_sign(const char *word);

/* Returns the call that this byte confirms, or NULL. */
const struct heard_call *call_spotter_put(struct call_spotter *spotter, char byte);

/* For a mode whose messages say for certain who sent them. An empty call is none. */
void call_spotter_confirm(struct call_spotter *spotter, const char *call);

/* The confirmed calls, with spaces between. Returns `list`. */
const char *list_calls(const struct call_spotter *spotter, char *list, size_t size);
