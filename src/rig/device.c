#include "rig/device.h"

#include "base/system.h"
#include "rig/pin.h"

#include <errno.h>
#include <string.h>

static struct serial_port *port_of(const struct device *device)
{
    return device->radio ? radio_port(device->radio) : device->port;
}

static bool is_open(const struct device *device)
{
    return device->radio || device->port || device->pin >= 0;
}

static bool is_same_radio(const struct rig_spec *one, const struct rig_spec *other)
{
    bool is_same = one->kind == other->kind && one->model == other->model &&
                   one->baud == other->baud && one->setting_count == other->setting_count;
    for (size_t i = 0; is_same && i < one->setting_count; i++)
        is_same = strcmp(one->settings[i].name, other->settings[i].name) == 0 &&
                  strcmp(one->settings[i].value, other->settings[i].value) == 0;
    return is_same;
}

bool device_suits(const struct device *device, const struct device_use *use)
{
    const struct rig_spec *spec = &use->spec;
    const struct serial_port *port = port_of(device);
    if (port && !serial_port_is_at(port, spec->device))
        return false;
    if (rig_spec_is_serial(spec))
        return port && serial_port_has_lines(port) &&
               serial_port_can_key(port, rig_spec_line(spec), spec->keys_low);
    if (rig_spec_is_cat(spec))
        return device->radio && is_same_radio(&device->spec, spec) &&
               (use->purpose == FOR_DIAL || radio_can_key(device->radio)) &&
               (!port || serial_port_can_key(port, use->keying_lines, use->keys_low));
    return spec->kind == RIG_VOX || (device->pin >= 0 && device->spec.kind == spec->kind &&
                                     device->spec.keys_low == spec->keys_low);
}

static bool open_port(struct device *device, const struct rig_spec *spec, struct failure *failure)
{
    struct serial_port_config idle = {.raised = spec->keys_low ? BOTH_LINES : 0,
                                      .keys_low = spec->keys_low};
    if (!(device->port = serial_port_open(spec->device, &idle, failure)))
        return false;
    if (serial_port_has_lines(device->port))
        return true;
    device_close(device);
    return fail(failure, "%.200s has no RTS or DTR line to set", spec->device);
}

static bool open_for(struct device *device, const struct device_use *use, struct failure *failure)
{
    const struct rig_spec *spec = &use->spec;
    device->spec = *spec;
    if (spec->kind == RIG_VOX)
        return true;
    if (rig_spec_is_cat(spec))
        return (device->radio = radio_open(use, failure)) != NULL;
    if (rig_spec_is_serial(spec))
        return open_port(device, spec, failure);
    return (device->pin = pin_open(spec, failure)) >= 0;
}

bool device_open(struct device *device, const struct device_use *use, struct failure *failure)
{
    if (device_suits(device, use))
        return true;
    device_close(device);
    if (use->purpose != FOR_DIAL)
        device->server = server_look_up(&use->spec);
    return open_for(device, use, failure);
}

void device_close(struct device *device)
{
    radio_close(device->radio);
    serial_port_close(device->port);
    close_descriptor(&device->pin);
    device->radio = NULL;
    device->port = NULL;
}

static bool set_wire(struct device *device, const struct rig_spec *spec, bool down,
                     const char *action, struct failure *failure)
{
    return spec->kind == RIG_VOX ||
           (rig_spec_is_serial(spec)
                ? serial_port_set(port_of(device), rig_spec_line(spec), down != spec->keys_low)
                : pin_set(device->pin, spec, down)) ||
           fail(failure, "cannot %s through %.200s: %s", action, spec->device, strerror(errno));
}

bool device_check(struct device *device, const struct device_use *use, struct failure *failure)
{
    if (!device_suits(device, use))
        return fail(failure,
                    "cannot key through %.200s: it has gone, or CAT has another use for that line",
                    use->spec.device);
    return rig_spec_is_cat(&use->spec)
               ? radio_prepare_to_key(device->radio, use->spec.input, failure)
               : set_wire(device, &use->spec, false, "key", failure);
}

bool device_key(struct device *device, const struct device_use *use, bool down,
                struct failure *failure)
{
    return rig_spec_is_cat(&use->spec)
               ? radio_key(device->radio, down, failure)
               : set_wire(device, &use->spec, down, down ? "key" : "unkey", failure);
}

static bool open_again(struct device *device, struct device_use use, struct failure *failure)
{
    return server_try_next(&device->server, &use.spec)
               ? open_for(device, &use, failure)
               : fail(failure, "the server on %.200s does not answer", use.spec.device);
}

bool device_try_to_unkey(struct device *device, const struct device_use *use,
                         struct failure *failure)
{
    bool by_cat = rig_spec_is_cat(&use->spec);
    if (by_cat && !device->radio)
        device_close(device); /* it may have been opened to lift a Morse key */
    if ((is_open(device) || open_again(device, *use, failure)) &&
        device_key(device, use, false, failure))
        return true;
    if (!by_cat || !device->radio || !radio_is_only_silent(device->radio))
        device_close(device);
    return false;
}
