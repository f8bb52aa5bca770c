/* ADIF's text form, the .adi file that loggers exchange.
 *
 * A field is <NAME:LENGTH>VALUE or <NAME:LENGTH:TYPE>VALUE, with the name in any case. Only the
 * length ends a value, which may therefore hold anything. <EOH> ends the header, <EOR> ends a
 * record, and text between fields means nothing. */
#pragma once

#include "base/failure.h"

enum { ADIF_WORD_SIZE = 32 };

/* Finds the calls in a file of any size. Starts zeroed, apart from the first two. */
struct adif_reader {
    void (*take_call)(void *context, const char *call); /* in upper case */
    void *context;
    enum { ADIF_BETWEEN, ADIF_NAME, ADIF_LENGTH, ADIF_TYPE, ADIF_VALUE } place;
    char name[ADIF_WORD_SIZE], value[ADIF_WORD_SIZE]; /* their beginnings */
    size_t name_length, value_length, digits;
    uint64_t left; /* bytes of the value */
    bool is_adif;  /* it has had a field, <EOH> or <EOR> */
    bool is_past_header, is_in_record, has_cr;
};

void adif_reader_process(struct adif_reader *reader, const char *bytes, size_t size);

/* What must follow the bytes so far, for the next record to be read as one: the rest of a tag, a
 * question mark for each byte that a value lacks, and <EOR> or <EOH>. It is empty unless the last
 * record was cut short. Freed with free(). */
char *adif_reader_ending(const struct adif_reader *reader, struct failure *failure);

/* Appends a field and a space, unless the value is empty. */
void adif_append_field(char *text, size_t size, const char *name, const char *value);
