/* The text of a pane: characters, each with its origin. When it is full, the oldest make room. */
#pragma once

#include "base/common.h"

enum { TRANSCRIPT_SIZE = 1 << 14 };
enum origin { FROM_AIR, FROM_US, FROM_CONSOLE };

/* Starts zeroed. */
struct transcript {
    struct letter {
        uint32_t character;
        enum origin origin;
    } letters[TRANSCRIPT_SIZE];
    size_t count;
    size_t mark; /* a place in it, which moves with the text */
};

/* A change of origin starts a new line. A backspace is applied. */
void transcript_write(struct transcript *transcript, enum origin origin, const char *utf8,
                      size_t length);
void transcript_end_line(struct transcript *transcript);

/* Moves `*place` back to the start of the received word before it, and writes that in upper case.
 * Returns false if there is none. */
bool transcript_word_before(const struct transcript *transcript, size_t *place, char *word,
                            size_t size);

/* The same for the word that `*place` is in. */
bool transcript_word_at(const struct transcript *transcript, size_t *place, char *word,
                        size_t size);

/* Whether what we have sent on this line ends with this word, in any case. */
bool transcript_we_said(const struct transcript *transcript, const char *word);

/* transcript_word_before() among any letters, of which there are at least `*place`. */
bool word_before(const struct letter *letters, size_t *place, char *word, size_t size);

/* Reads the last received word in a code's other shift. */
void transcript_flip_shift(struct transcript *transcript,
                           uint32_t (*other_shift)(uint32_t character));
