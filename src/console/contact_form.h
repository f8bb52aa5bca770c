/* The form in which a contact is corrected and logged. It leaves the copy in view.
 *
 * Each opening fills in the fields afresh, but for those that the operator has typed. These are
 * kept until the contact is logged, or another is begun. */
#pragma once

#include "console/front_panel.h"

void open_contact_form(struct front_panel *panel);

/* Returns false if the key means nothing on the form. */
bool take_contact_key(struct front_panel *panel, uint32_t key);

/* Puts what was typed at the prompt into the chosen field. Returns false after a complaint. */
bool take_contact_answer(struct front_panel *panel);

/* Takes the radio's answer, and logs a contact that has waited for it. */
void step_contact_form(struct front_panel *panel);

/* The same at the end, which waits for the radio. */
bool finish_contact_form(struct front_panel *panel, struct failure *failure);
