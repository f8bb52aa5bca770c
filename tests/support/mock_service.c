/* mock_service KIND NAME: stands in for a spotting service, on a free port of 127.0.0.1.
 *
 * It writes the port to NAME.port, and a line to NAME.log for each thing that it is sent.
 *   udp      logs the source port, and the datagram in hex
 *   accept   logs an HTTP request's first line and body, and answers as WSPRnet does
 *   refuse   the same, but answers with an error
 *   hang     the same, but never answers
 *   babble   the same, but answers without end */

#include "base/failure.h"
#include "base/system.h"

#include <limits.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { TEXT_SIZE = 4096 };

static FILE *create(const char *name, const char *ending)
{
    char path[PATH_MAX];
    format_text(path, sizeof path, "%s.%s", name, ending);
    FILE *file = fopen(path, "we");
    if (!file || setvbuf(file, NULL, _IOLBF, 0) != 0)
        exit(EXIT_FAILURE);
    return file;
}

static bool log_datagram(int fd, FILE *log)
{
    uint8_t bytes[TEXT_SIZE];
    char hex[2 * TEXT_SIZE + 1] = "";
    struct sockaddr_in from = {0};
    ssize_t count =
        recvfrom(fd, bytes, sizeof bytes, 0, (struct sockaddr *)&from, &(socklen_t){sizeof from});
    for (ssize_t i = 0; i < count; i++)
        format_text(hex + 2 * i, 3, "%02x", bytes[i]);
    return count >= 0 && fprintf(log, "%d %s\n", ntohs(from.sin_port), hex) > 0;
}

/* Returns its body, or NULL. */
static const char *read_request(int client, char request[TEXT_SIZE])
{
    for (size_t size = 0; size < TEXT_SIZE - 1 && read_some(client, request + size, 1) == 1;
         size++) {
        const char *gap = strstr(request, "\r\n\r\n"), *length = strstr(request, "Content-Length:");
        if (gap && length && (long)strlen(gap + 4) == strtol(strchr(length, ' '), NULL, 10))
            return gap + 4;
    }
    return NULL;
}

static bool tell(int client, const char *text)
{
    return send(client, text, strlen(text), MSG_NOSIGNAL) > 0;
}

static bool serve_request(int fd, const char *kind, FILE *log)
{
    char request[TEXT_SIZE] = "";
    int client = accept(fd, NULL, NULL);
    const char *body = read_request(client, request);
    if (!body || fprintf(log, "%.*s %s\n", (int)strcspn(request, "\r"), request, body) < 0)
        return false;
    if (strcmp(kind, "hang") == 0)
        return true;
    tell(client,
         strcmp(kind, "refuse") == 0 ? "HTTP/1.0 503 Busy\r\n\r\n" : "HTTP/1.0 200 OK\r\n\r\n");
    if (strcmp(kind, "accept") == 0)
        tell(client, "<html>1 out of 1 spot(s) added</html>\n");
    while (strcmp(kind, "babble") == 0 && tell(client, request)) {
    }
    return close(client) == 0;
}

int main(int argc, char **argv)
{
    if (argc != 3)
        return 2;
    bool is_udp = strcmp(argv[1], "udp") == 0;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int fd = socket(AF_INET, is_udp ? SOCK_DGRAM : SOCK_STREAM, 0);
    if (bind(fd, (struct sockaddr *)&address, size) != 0 || (!is_udp && listen(fd, 8) != 0) ||
        getsockname(fd, (struct sockaddr *)&address, &size) != 0)
        return 1;
    FILE *log = create(argv[2], "log");
    if (fprintf(create(argv[2], "port"), "%d\n", ntohs(address.sin_port)) < 0)
        return 1;
    while (is_udp ? log_datagram(fd, log) : serve_request(fd, argv[1], log)) {
    }
    return 1;
}
