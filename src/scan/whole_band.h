/* A scanner's settings for copying every signal, in every mode that gives text. */
#pragma once

#include "scan/scanner.h"

void scan_whole_band(struct scanner_config *config);
