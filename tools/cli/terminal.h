/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What reaches the user's terminal: our words, as plain text, and not the chatter of libraries. */
#pragma once

#include <glib.h>
#include <stdio.h>

/* Control characters, and those that turn text round, are spelt out. */
char *terminal_escape (const char *text);
/* Standard error, whether or not libraries are muted. */
FILE *terminal_errors (void);
/* Prints a line to standard error, after the program's name, and escaped. */
void terminal_say (const char *format, ...) G_GNUC_PRINTF (1, 2);

/* Whether standard output is a terminal that takes escape sequences. */
gboolean terminal_can_draw (void);
/* The size of standard output's terminal, as it is now. */
void terminal_size (int *columns, int *rows);
/* Fills the terminal's alternate screen with `frame`, whose lines are joined by TERMINAL_NEXT_LINE
 * and cut at its edge. A terminal that is still busy with the last frame misses this one. */
#define TERMINAL_NEXT_LINE "\033[K\r\n"
void terminal_show (const char *frame);
/* Brings back the ordinary screen and the cursor, until the next frame. A signal handler may call
 * it. */
void terminal_restore (void);

/* From muting to unmuting, what libraries print to standard error is dropped, unless GST_DEBUG is
 * set. Any thread may call them, in pairs. */
void terminal_mute_libraries (void);
void terminal_unmute_libraries (void);
