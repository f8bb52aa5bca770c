#include "scan/whole_band.h"

void scan_whole_band(struct scanner_config *config)
{
    config->offered = keyboard_modes();
    config->most_signals = MAX_SIGNALS;
    config->parts_senders = true;
}
