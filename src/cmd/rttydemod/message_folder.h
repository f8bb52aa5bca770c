/* --messages: a folder that keeps each message once, by the rules for a ship's NAVTEX receiver.
 *
 * The files are all the memory that it has of what was kept, so a restart loses none of it, and
 * several receivers may share them. A copy that the rules refuse is held for as long as the program
 * runs, since with another it may make a good one. Each failure ends the program. */
#pragma once

#include "modes/rtty/bulletin.h"

/* Makes the folder if need be. */
struct message_folder *message_folder_open(const char *path);
void message_folder_close(struct message_folder *folder);

/* `utc_s` is when it began. Returns the path of its file if that is news, until the next call, or
 * else NULL. */
const char *message_folder_keep(struct message_folder *folder, const struct bulletin *bulletin,
                                double utc_s);
