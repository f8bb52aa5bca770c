/* Whatever keys the transmitter: a serial line, a CM108's pin, or CAT. Only the guard holds one. */
#pragma once

#include "rig/radio.h"

struct key_line {
    struct rig_spec spec;
    int lock, fd;
    struct radio *radio;
};

/* Refuses if another transmitter has the device. It is not touched until that is known. */
bool key_line_claim(struct key_line *line, const struct rig_spec *spec, struct failure *failure);

/* A serial port's lines are left idle. */
bool key_line_open(struct key_line *line, struct failure *failure);

/* It stays claimed, and can be opened again. */
void key_line_close(struct key_line *line);

bool key_line_set(struct key_line *line, bool down, struct failure *failure);

/* For a port that something else has opened, and that keys a radio by this spec. */
bool idle_serial_lines(int fd, const struct rig_spec *spec);
