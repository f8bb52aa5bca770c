/* What a guard holds: a serial port, a pin, or a radio under CAT control.
 *
 * One serial port may carry CAT, the PTT line and a Morse key, each for another client. It is left
 * as it is for any use that it suits, since every opening raises its lines for an instant. */
#pragma once

#include "rig/radio.h"
#include "rig/serial_port.h"
#include "rig/server.h"

struct device {
    struct rig_spec spec; /* as it was last opened */
    struct server server;
    /* At most one of these is open. */
    int pin;
    struct serial_port *port;
    struct radio *radio;
};

#define CLOSED_DEVICE ((struct device){.pin = -1})

/* Whether it is open, and can serve that use as it is. */
bool device_suits(const struct device *device, const struct device_use *use);

/* Opens it afresh, unless it suits. Lines and pins are left idle. */
bool device_open(struct device *device, const struct device_use *use, struct failure *failure);
void device_close(struct device *device);

/* Makes sure that it is still there, without keying. If keying fails after this, there is real
 * doubt whether the radio is keyed. */
bool device_check(struct device *device, const struct device_use *use, struct failure *failure);

bool device_key(struct device *device, const struct device_use *use, bool down,
                struct failure *failure);

/* One try at unkeying, which opens it if need be. After a failure it is left ready for the next
 * try: closed, if a cable or a server may come back. */
bool device_try_to_unkey(struct device *device, const struct device_use *use,
                         struct failure *failure);
