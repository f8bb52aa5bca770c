/* mock_flrig PORT LOG: as much of flrig's XML-RPC server as Hamlib asks for, on 127.0.0.1.
 *
 * It logs "TIME listening", and "TIME ptt=0|1". */

#include "base/failure.h"
#include "base/system.h"
#include "mock_lines.h"

#include <netinet/in.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

enum { MOST_CLIENTS = 8, TEXT_SIZE = 2048 };

static const char *log_path;

/* The request's one number. */
static long argument_of(const char *request)
{
    const char *value = strstr(request, "<value>");
    value = value ? strchr(value + strlen("<value>"), '>') : NULL;
    return value ? strtol(value + 1, NULL, 10) : 0;
}

static void obey(const char *request, char *value, size_t size)
{
    static const char *const fixed[][2] = {
        {"main.get_version", "1.4.7"}, {"rig.get_xcvr", "MOCK"}, {"rig.get_pwrmeter_scale", "1"},
        {"rig.get_AB", "A"},           {"rig.get_bw", "3000"},   {"rig.get_split", "<i4>0</i4>"},
        {"rig.get_mode", "USB"}};
    static long dial_hz = 14070000, keyed;
    if (strstr(request, "rig.set_ptt"))
        log_event(log_path, (keyed = argument_of(request)) ? "ptt=1" : "ptt=0");
    else if (strstr(request, "rig.get_ptt"))
        format_text(value, size, "<i4>%ld</i4>", keyed);
    else if (strstr(request, "rig.set_vfo"))
        dial_hz = argument_of(request);
    else if (strstr(request, "rig.get_vfo"))
        format_text(value, size, "%ld", dial_hz);
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        if (strstr(request, fixed[i][0]))
            format_text(value, size, "%s", fixed[i][1]);
}

static bool serve(int client)
{
    char request[TEXT_SIZE] = "", value[64] = "", body[TEXT_SIZE];
    for (size_t size = 0; !strstr(request, "</methodCall>\r\n"); size++)
        if (size == sizeof request - 1 || read_some(client, request + size, 1) != 1)
            return false;
    obey(request, value, sizeof value);
    format_text(body, sizeof body,
                "<?xml version=\"1.0\"?>\r\n<methodResponse><params><param>\r\n\t<value>%s</value>"
                "\r\n</param></params></methodResponse>\r\n",
                value);
    format_text(request, sizeof request,
                "HTTP/1.1 200 OK\r\nContent-Type: text/xml\r\nContent-length: %zu\r\n\r\n%s",
                strlen(body), body);
    return send(client, request, strlen(request), MSG_NOSIGNAL) > 0;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)strtol(argv[1], NULL, 10)),
                                  .sin_addr = {htonl(INADDR_LOOPBACK)}};
    struct pollfd waits[1 + MOST_CLIENTS] = {{socket(AF_INET, SOCK_STREAM, 0), POLLIN, 0}};
    if (bind(waits[0].fd, (struct sockaddr *)&address, sizeof address) != 0 ||
        listen(waits[0].fd, MOST_CLIENTS) != 0)
        return 1;
    log_event(log_path = argv[2], "listening");
    for (nfds_t count = 1; poll(waits, count, -1) > 0;) {
        for (nfds_t i = count - 1; i > 0; i--)
            if (waits[i].revents && !serve(waits[i].fd)) {
                close(waits[i].fd);
                waits[i] = waits[--count];
            }
        if (waits[0].revents && count < COUNT_OF(waits))
            waits[count++] = (struct pollfd){accept(waits[0].fd, NULL, NULL), POLLIN, 0};
    }
    return 1;
}
