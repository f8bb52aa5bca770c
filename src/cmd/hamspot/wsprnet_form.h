/* The form in which WSPRnet takes one spot. */
#pragma once

#include "cmd/hamspot/heard.h"

enum { FORM_SIZE = 384 };

/* Whether it is of a mode that WSPRnet knows, and near enough to the dial. */
bool wsprnet_takes(const struct heard *spot);

/* As application/x-www-form-urlencoded. */
void wsprnet_form(const struct reporter *reporter, const struct heard *spot, char form[FORM_SIZE]);

bool wsprnet_has_accepted(const char *reply, size_t length);
