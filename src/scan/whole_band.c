#include "scan/whole_band.h"

#include "modes/families.h"

#include <string.h>

void scan_whole_band(struct scanner_config *config)
{
    memcpy(config->receivers, text_receivers, sizeof config->receivers);
    config->most_signals = MAX_SIGNALS;
    config->parts_senders = true;
}
