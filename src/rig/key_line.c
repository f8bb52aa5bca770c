#include "rig/key_line.h"

#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/hidraw.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <termios.h>
#include <unistd.h>

/* The guard of a transmitter that has just died may need this long to let go. */
static const double CLAIM_PATIENCE_S = 0.3, CLAIM_STEP_S = 0.02;
/* Most interfaces use the chip's third pin. */
enum { CM108_PIN = 1 << 2 };

/* The lock is a name among the abstract sockets. It needs no file, and goes with its owner. */
bool key_line_claim(struct key_line *line, const struct rig_spec *spec, struct failure *failure)
{
    *line = (struct key_line){.spec = *spec, .lock = -1, .fd = -1};
    if (spec->kind == RIG_VOX)
        return true;
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    char *name = address.sun_path + 1;
    struct stat status;
    if (spec->kind == RIG_RIGCTLD || stat(spec->device, &status) != 0)
        format_text(name, sizeof address.sun_path - 1, "hampipe %s", spec->device);
    else if (S_ISCHR(status.st_mode))
        format_text(name, sizeof address.sun_path - 1, "hampipe %jx", (uintmax_t)status.st_rdev);
    else
        format_text(name, sizeof address.sun_path - 1, "hampipe %jx %jx", (uintmax_t)status.st_dev,
                    (uintmax_t)status.st_ino);

    line->lock = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    for (double until_s = monotonic_s() + CLAIM_PATIENCE_S; line->lock >= 0;
         sleep_until(monotonic_s() + CLAIM_STEP_S)) {
        if (bind(line->lock, (struct sockaddr *)&address, sizeof address) == 0)
            return true;
        if (errno != EADDRINUSE)
            break;
        if (monotonic_s() > until_s)
            return fail(failure, "%.200s is in use by another transmitter; wait for it, or stop it",
                        spec->device);
    }
    return fail(failure, "cannot lock %.200s: %s", spec->device, strerror(errno));
}

static int keying_bit(const struct rig_spec *spec)
{
    return spec->kind == RIG_RTS ? TIOCM_RTS : TIOCM_DTR;
}

/* Opening has raised both lines. With a -low form that is idle for both. */
bool idle_serial_lines(int fd, const struct rig_spec *spec)
{
    int both = TIOCM_RTS | TIOCM_DTR;
    return ioctl(fd, spec->keys_low ? TIOCMBIS : TIOCMBIC, &both) == 0;
}

/* With HUPCL, the kernel lowers the lines however the port comes to be closed. */
static bool prepare_serial(const struct key_line *line, struct failure *failure)
{
    struct termios settings;
    bool idle = idle_serial_lines(line->fd, &line->spec);
    int error = errno;
    if (tcgetattr(line->fd, &settings) != 0)
        return fail(failure, "%.200s is not a serial port", line->spec.device);
    settings.c_cflag &= ~(tcflag_t)(CRTSCTS | HUPCL);
    settings.c_cflag |= CLOCAL | (line->spec.keys_low ? 0 : HUPCL);
    if (tcsetattr(line->fd, TCSANOW, &settings) != 0)
        return fail(failure, "cannot set up %.200s: %s", line->spec.device, strerror(errno));
    if (!idle)
        return fail(failure, "%.200s has no RTS or DTR line to set: %s", line->spec.device,
                    strerror(error));
    /* Leaving flow control can raise RTS again. */
    return idle_serial_lines(line->fd, &line->spec) ||
           fail(failure, "cannot set up %.200s: %s", line->spec.device, strerror(errno));
}

static bool prepare_cm108(const struct key_line *line, struct failure *failure)
{
    struct stat status;
    struct hidraw_devinfo info;
    return (fstat(line->fd, &status) == 0 && !S_ISBLK(status.st_mode) &&
            (!S_ISCHR(status.st_mode) || ioctl(line->fd, HIDIOCGRAWINFO, &info) == 0)) ||
           fail(failure, "%.200s is not a hidraw device; hampipe devices lists them",
                line->spec.device);
}

bool key_line_open(struct key_line *line, struct failure *failure)
{
    enum rig_kind kind = line->spec.kind;
    if (kind == RIG_VOX)
        return true;
    if (kind == RIG_HAMLIB || kind == RIG_RIGCTLD)
        return (line->radio = radio_open(&line->spec, failure)) != NULL;
    line->fd = open(line->spec.device, O_RDWR | O_APPEND | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (line->fd < 0)
        return fail_to_open(line->spec.device, errno, failure);
    if (kind == RIG_CM108 ? prepare_cm108(line, failure) : prepare_serial(line, failure))
        return true;
    key_line_close(line);
    return false;
}

void key_line_close(struct key_line *line)
{
    radio_close(line->radio);
    if (line->fd >= 0)
        close(line->fd);
    line->radio = NULL;
    line->fd = -1;
}

bool key_line_set(struct key_line *line, bool down, struct failure *failure)
{
    const struct rig_spec *spec = &line->spec;
    const uint8_t report[] = {0, 0, down ? CM108_PIN : 0, CM108_PIN, 0};
    int bit = keying_bit(spec);
    if (spec->kind == RIG_VOX)
        return true;
    if (line->radio)
        return radio_key(line->radio, down, failure);
    bool set = spec->kind == RIG_CM108
                   ? write(line->fd, report, sizeof report) == sizeof report
                   : ioctl(line->fd, down != spec->keys_low ? TIOCMBIS : TIOCMBIC, &bit) == 0;
    return set || fail(failure, "cannot %s through %.200s: %s", down ? "key" : "unkey",
                       spec->device, strerror(errno));
}
