#include "cmd/libexec/guard/clients.h"

#include "base/system.h"

#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

bool clients_listen(struct clients *clients, const struct sockaddr_un *address)
{
    clients->listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    return clients->listener >= 0 &&
           bind(clients->listener, (const struct sockaddr *)address, sizeof *address) == 0 &&
           listen(clients->listener, MOST_CLIENTS) == 0;
}

void clients_stop_listening(struct clients *clients)
{
    close_descriptor(&clients->listener);
}

struct client *clients_admit(struct clients *clients, int socket)
{
    pid_t pid = guard_peer(socket);
    for (size_t i = 0; i < MOST_CLIENTS && pid >= 0; i++)
        if (!clients->list[i].is_present) {
            clients->list[i] =
                (struct client){.is_present = true, .socket = socket, .errors = -1, .pid = pid};
            return &clients->list[i];
        }
    close(socket);
    return NULL;
}

struct client *clients_accept(struct clients *clients)
{
    int socket = clients->listener < 0 ? -1 : accept4(clients->listener, NULL, NULL, SOCK_CLOEXEC);
    return socket < 0 ? NULL : clients_admit(clients, socket);
}

size_t clients_count(const struct clients *clients)
{
    size_t count = 0;
    for (size_t i = 0; i < MOST_CLIENTS; i++)
        count += clients->list[i].is_present;
    return count;
}

/* One program may claim a port twice: for its PTT line, and for its Morse key. */
bool is_claimed_by_another(const struct clients *clients, const struct client *client)
{
    for (const struct client *other = clients->list; other < clients->list + MOST_CLIENTS; other++)
        if (other != client && other->has_claim &&
            (other->pid != client->pid ||
             other->opening.use.purpose == client->opening.use.purpose))
            return true;
    return false;
}

bool client_read_opening(struct client *client)
{
    _Alignas(struct cmsghdr) char room[CMSG_SPACE(sizeof(int))];
    struct msghdr message = {.msg_iov = &(struct iovec){&client->opening, sizeof client->opening},
                             .msg_iovlen = 1,
                             .msg_control = room,
                             .msg_controllen = sizeof room};
    ssize_t length = recvmsg(client->socket, &message, MSG_TRUNC | MSG_CMSG_CLOEXEC);
    const struct cmsghdr *rights = length > 0 ? CMSG_FIRSTHDR(&message) : NULL;
    if (rights && rights->cmsg_type == SCM_RIGHTS)
        memcpy(&client->errors, CMSG_DATA(rights), sizeof client->errors);
    return client->is_open = length == sizeof client->opening;
}

bool client_read_request(const struct client *client, struct guard_request *request)
{
    return recv(client->socket, request, sizeof *request, MSG_TRUNC) == sizeof *request;
}

bool client_has_spoken(const struct client *client)
{
    return poll(&(struct pollfd){.fd = client->socket, .events = POLLIN}, 1, 0) > 0;
}

void client_answer(const struct client *client, const struct guard_answer *answer)
{
    send(client->socket, answer, sizeof *answer, MSG_NOSIGNAL | MSG_DONTWAIT);
}

void client_dismiss(struct client *client, enum guard_result result, const struct failure *failure)
{
    if (failure)
        client_answer(client, &(struct guard_answer){.result = result, .failure = *failure});
    close(client->socket);
    close_descriptor(&client->errors);
    client->is_present = client->has_claim = false;
}
