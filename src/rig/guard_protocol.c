#include "rig/guard_protocol.h"

#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

bool guard_address(const struct device_use *use, struct sockaddr_un *address)
{
    const struct rig_spec *spec = &use->spec;
    bool is_server = spec->kind == RIG_RIGCTLD || spec->kind == RIG_FLRIG;
    char *name = address->sun_path + 1;
    size_t size = sizeof address->sun_path - 1;
    struct stat status;
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (spec->kind == RIG_VOX || (is_server && use->purpose == FOR_DIAL))
        return false;
    if (is_server || stat(spec->device, &status) != 0)
        format_text(name, size, "hampipe %s", spec->device);
    else if (S_ISCHR(status.st_mode))
        format_text(name, size, "hampipe %jx", (uintmax_t)status.st_rdev);
    else
        format_text(name, size, "hampipe %jx %jx", (uintmax_t)status.st_dev,
                    (uintmax_t)status.st_ino);
    if (spec->kind == RIG_GPIO) /* each line of a chip may have a radio of its own */
        append_text(name, size, " line %d", spec->pin);
    return true;
}

pid_t guard_peer(int socket)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid()
               ? peer.pid
               : -1;
}
