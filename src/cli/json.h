/* JSON on standard output: one object a line, always valid UTF-8. */
#pragma once

#include "base/dial.h"

/* Opens an object with its "event" field. */
void json_begin(const char *event);

/* Opens an event about a signal with the fields that all such have. `file` may be NULL. */
void json_begin_signal(const char *event, int id, double time_s, const char *mode, double freq_hz,
                       const char *file);

/* Adds "mhz", if the dial is known. */
void json_mhz(struct dial dial, double freq_hz);

/* NAN and NULL leave the field out. */
void json_number(const char *name, double value, int decimals);
void json_string(const char *name, const char *text);
/* An array of `count` texts, each `stride` bytes after the last. */
void json_strings(const char *name, const char *texts, size_t count, size_t stride);
void json_hex(const char *name, const uint8_t *bytes, size_t length);
void json_bool(const char *name, bool value);

/* A byte that is not part of valid UTF-8 is written as the character of that number. */
void json_bytes(const char *name, const char *bytes, size_t size);

void json_end(void);
