/* A radio under CAT control, through Hamlib. */
#pragma once

#include "rig/spec.h"

/* For RIG_HAMLIB and RIG_RIGCTLD. */
struct radio *radio_open(const struct rig_spec *spec, struct failure *failure);
void radio_close(struct radio *radio);

/* The serial port's descriptor, or a socket's. */
int radio_descriptor(const struct radio *radio);

bool radio_key(struct radio *radio, bool down, struct failure *failure);

bool radio_dial(struct radio *radio, double *dial_hz, struct failure *failure);
bool radio_set_dial(struct radio *radio, double dial_hz, struct failure *failure);

/* Modes have Hamlib's names: USB, LSB, CW, PKTUSB and so on. */
bool radio_mode(struct radio *radio, const char **mode, struct failure *failure);
bool radio_set_mode(struct radio *radio, const char *mode, struct failure *failure);
