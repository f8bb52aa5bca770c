/* PSKReporter's datagrams, which are IPFIX (RFC 7011) with fields of its own.
 *
 * After a header come sets: perhaps two templates, which list the fields of the records; then one
 * record for the receiver; then one for each sender. */
#pragma once

#include "cmd/hamspot/heard.h"
#include "net/datagram.h"

struct ipfix_header {
    const struct reporter *reporter;
    const char *software;
    uint32_t utc_s;
    uint32_t sequence; /* the spots sent before */
    uint32_t run_id;
    bool has_templates;
};

/* Takes spots from the first, while they fit. Returns how many. */
size_t ipfix_encode(const struct ipfix_header *header, const struct heard *spots, size_t count,
                    struct datagram *datagram);
