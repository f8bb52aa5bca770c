/* A kept message as a file. Its name is its time and its id, as in 20260627T180215Z-EA07.txt:
 *
 *     2026-06-27T18:02:15Z; in doubt: 3 9-10
 *     ZCZC EA07
 *     GALE WARNING
 *     NNNN
 *
 * The places in the text are those that a repeat may change. "(incomplete)" stands in place of a
 * header or an end that was lost, and "(in doubt)" follows an id that may be wrong. No teleprinter
 * has small letters, so no sender can forge that. */
#pragma once

#include "base/failure.h"
#include "modes/rtty/bulletin.h"

/* A character takes up to four bytes in each list of doubts. */
enum {
    MESSAGE_NAME_SIZE = 48,
    MESSAGE_FILE_SIZE = BULLETIN_UTF8_SIZE + 8 * LONGEST_BULLETIN + 128
};

/* `number` tells apart those with one time and id, from 1. */
void name_message_file(const struct bulletin *bulletin, double utc_s, int number,
                       char name[MESSAGE_NAME_SIZE]);

/* Returns false if it is no such name. */
bool read_message_name(const char *name, double *utc_s);

/* Returns `text`. */
const char *format_message_file(const struct bulletin *bulletin, double utc_s,
                                char text[MESSAGE_FILE_SIZE]);

/* `text` is UTF-8, and is cut up. Returns false if it is no such file. */
bool parse_message_file(char *text, struct bulletin *bulletin);
