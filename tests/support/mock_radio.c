/* mock_radio none|icom|kx3 LINK LOG: a radio on a pseudo-terminal, which LINK leads to.
 *
 * It answers as an IC-7300 or a KX3 would, as far as Hamlib asks, and logs "TIME ptt=0|1". */

#include "base/failure.h"
#include "base/system.h"
#include "base/utc.h"

#include <pty.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { PREAMBLE = 0xFE, END = 0xFD, OK = 0xFB, REFUSED = 0xFA };

static int port;
static FILE *log_file;
static int keyed;

static void key(int down)
{
    keyed = down;
    if (fprintf(log_file, "%.6f ptt=%d\n", utc_now_s(), down) < 0 || fflush(log_file))
        exit(1);
}

static void answer_icom(const uint8_t *frame, size_t size)
{
    static uint8_t dial[5] = {0, 0, 0x07, 0x14, 0}, mode = 1;
    uint8_t reply[32] = {PREAMBLE, PREAMBLE, frame[3], frame[2], frame[4], frame[5]};
    size_t length = 5;
    const uint8_t *data = frame + 5;
    if (frame[4] == 0x1C && data[0] == 0 && size == 8) {
        key(data[1]);
        reply[4] = OK;
    } else if (frame[4] == 0x1C && size == 7) {
        reply[++length] = (uint8_t)keyed;
        length++;
    } else if (frame[4] == 0x03 || (frame[4] == 0x25 && size == 7)) {
        length += frame[4] == 0x25;
        memcpy(reply + length, dial, sizeof dial);
        length += sizeof dial;
    } else if (frame[4] == 0x05 || frame[4] == 0x25) {
        memcpy(dial, data + (frame[4] == 0x25), sizeof dial);
        reply[4] = OK;
    } else if (frame[4] == 0x04) {
        reply[length++] = mode;
        reply[length++] = 1;
    } else {
        mode = frame[4] == 0x06 ? data[0] : mode;
        reply[4] = frame[4] == 0x06 || frame[4] == 0x07 ? OK : REFUSED;
    }
    reply[length++] = END;
    write_all(port, frame, size); /* the one-wire bus echoes */
    write_all(port, reply, length);
}

static void answer_kx3(const char *command)
{
    static const char *const fixed[] = {"ID017;",         "K22;",      "K31;",
                                        "PS1;",           "AI0;",      "OM A-F----TBX02;",
                                        "RVM02.90;",      "RVD01.52;", "FA00014070000;",
                                        "FB00014070000;", "MD2;",      "BW0270;",
                                        "FR0;",           "FT0;",      "DT0;"};
    char reply[64] = "";
    size_t length = strlen(command) - 1;
    if (strcmp(command, "TX;") == 0 || strcmp(command, "RX;") == 0)
        key(*command == 'T');
    else if (strcmp(command, "TQ;") == 0)
        format_text(reply, sizeof reply, "TQ%d;", keyed);
    else if (strcmp(command, "IF;") == 0)
        format_text(reply, sizeof reply, "IF00014070000     +000000 00%d2000001 ;", keyed);
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        if (length == (*command == 'R' ? 3 : 2) && strncmp(command, fixed[i], length) == 0)
            format_text(reply, sizeof reply, "%s", fixed[i]);
    write_all(port, reply, strlen(reply));
}

int main(int argc, char **argv)
{
    int line;
    struct termios raw = {0};
    cfmakeraw(&raw);
    raw.c_cflag |= CREAD;
    if (argc != 4 || openpty(&port, &line, NULL, &raw, NULL) != 0 ||
        !(log_file = fopen(argv[3], "a")) || symlink(ttyname(line), argv[2]) != 0)
        return 2;
    bool icom = strcmp(argv[1], "icom") == 0;
    uint8_t message[64];
    for (size_t size = 0; read_some(port, message + size, 1) == 1;) {
        if (message[size++] != (icom ? END : ';') && size < sizeof message - 1)
            continue;
        message[size] = '\0';
        if (icom && size >= 6)
            answer_icom(message, size);
        else if (strcmp(argv[1], "kx3") == 0)
            answer_kx3((const char *)message);
        size = 0;
    }
    return 0;
}
