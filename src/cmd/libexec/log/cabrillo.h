/* hampipe log cabrillo: a contest entry in Cabrillo 3.
 *
 * That is ASCII lines of "TAG: value". A contact that lacks a field would shift the rest of its
 * line, so it is named and left out. */
#pragma once

/* Returns the exit status. */
int write_cabrillo(int argc, char **argv);
