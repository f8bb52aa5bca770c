/* hampipe log list: the contacts, one a line. */
#pragma once

/* Returns the exit status. */
int list_log(int argc, char **argv);
