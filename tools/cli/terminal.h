/* What reaches the user's terminal: our words, as plain text, and not the chatter of libraries. */
#pragma once

#include <glib.h>
#include <stdio.h>

/* Control characters, and those that turn text round, are spelt out. */
char *terminal_escape (const char *text);
/* Standard error, whether or not it is hushed. */
FILE *terminal_errors (void);
/* A line there, after the program's name, and escaped. */
void terminal_say (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* From one to the other, what libraries print to standard error is dropped, unless GST_DEBUG is
 * set. Any thread may call them, in pairs. */
void terminal_hush (void);
void terminal_unhush (void);
