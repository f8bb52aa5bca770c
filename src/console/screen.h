/* Lays the screen out, draws it, and runs the console from the keyboard. */
#pragma once

#include "console/console.h"

/* Until the operator quits, or it must stop. */
void run_front_panel(struct console *console, bool (*must_stop)(void));
