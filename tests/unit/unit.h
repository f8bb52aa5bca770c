/* Each test_*.c is a program of its own: it defines add_tests(), and main.c runs them. */
#pragma once

#include <check.h>
#undef fail /* an old name in Check, and a function here */

void add_tests(TCase *tests);
