#include "station/other_loggers.h"

#include "net/wsjtx_datagram.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static const char ID[] = "hampipe";

bool other_loggers_find(struct other_loggers *loggers, const struct config *settings,
                        struct failure *failure)
{
    const char *setting = config_text(settings, "wsjtx");
    struct address address = {0};
    struct failure reason;
    *loggers = (struct other_loggers){0};
    if (strcmp(setting, "off") == 0)
        return true;
    if (!address_parse(WSJTX_USUAL_PLACE, &address) ||
        (strcmp(setting, "on") != 0 && !address_parse(setting, &address)))
        return fail(failure, "the setting wsjtx cannot be '%.60s'; give on, off or HOST:PORT",
                    setting);
    return address_in_numbers(&address, &loggers->place) ||
           address_look_up(&address, &loggers->place, &reason) ||
           fail(failure, "other loggers will not be told: %.400s", reason.text);
}

static void compose_qso_logged(const struct adif_record *record, struct datagram *datagram)
{
    const char(*values)[ADIF_VALUE_SIZE] = record->values;
    char exchange[ADIF_VALUE_SIZE];
    double start_s = adif_start_s(record), end_s = adif_end_s(record),
           freq_hz = adif_freq_hz(record);
    wsjtx_begin(datagram, WSJTX_QSO_LOGGED, ID);
    wsjtx_add_date_and_time(datagram, isnan(end_s) ? start_s : end_s);
    wsjtx_add_text(datagram, values[FIELD_CALL]);
    wsjtx_add_text(datagram, values[FIELD_GRIDSQUARE]);
    datagram_add_number(datagram, isnan(freq_hz) ? 0 : (uint64_t)freq_hz, 8);
    wsjtx_add_text(datagram, adif_mode(record));
    wsjtx_add_text(datagram, values[FIELD_RST_SENT]);
    wsjtx_add_text(datagram, values[FIELD_RST_RCVD]);
    wsjtx_add_text(datagram, ""); /* power */
    wsjtx_add_text(datagram, values[FIELD_COMMENT]);
    wsjtx_add_text(datagram, values[FIELD_NAME]);
    wsjtx_add_date_and_time(datagram, start_s);
    wsjtx_add_text(datagram, values[FIELD_OPERATOR]);
    wsjtx_add_text(datagram, values[FIELD_STATION_CALLSIGN]);
    wsjtx_add_text(datagram, values[FIELD_MY_GRIDSQUARE]);
    wsjtx_add_text(datagram, adif_exchange(record, true, exchange));
    wsjtx_add_text(datagram, adif_exchange(record, false, exchange));
    wsjtx_add_text(datagram, ""); /* the mode of propagation */
}

static void compose_logged_adif(const struct adif_record *record, struct datagram *datagram)
{
    char text[ADIF_TEXT_SIZE], file[sizeof ADIF_HEADER + ADIF_TEXT_SIZE];
    format_text(file, sizeof file, ADIF_HEADER "\n%s", adif_format(record, text));
    wsjtx_begin(datagram, WSJTX_LOGGED_ADIF, ID);
    wsjtx_add_text(datagram, file);
}

bool other_loggers_tell(const struct other_loggers *loggers, const struct adif_record *record,
                        struct failure *failure)
{
    const struct socket_address *place = &loggers->place;
    struct datagram datagrams[2];
    if (place->size == 0)
        return true;
    compose_qso_logged(record, &datagrams[0]);
    compose_logged_adif(record, &datagrams[1]);
    int fd = socket(place->storage.ss_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool is_sent = fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_BROADCAST, &(int){1}, sizeof(int)) == 0;
    for (size_t i = 0; i < COUNT_OF(datagrams) && is_sent; i++)
        is_sent = sendto(fd, datagrams[i].bytes, datagrams[i].length, 0,
                         (const struct sockaddr *)&place->storage, place->size) >= 0;
    if (!is_sent)
        fail(failure, "it is logged, but other loggers could not be told: %s", strerror(errno));
    if (fd >= 0)
        close(fd);
    return is_sent;
}
