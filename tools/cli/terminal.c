/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "terminal.h"

#include "base/text.h"

#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

/* The alternate screen, with no cursor and no wrapping of lines; and back. */
#define ENTER_SCREEN "\033[?1049h\033[?25l\033[?7l"
#define LEAVE_SCREEN "\033[?7h\033[?25h\033[?1049l"

static GMutex lock;
static guint mute_count;
/* Atomic. */
static int is_showing;

char *
terminal_escape (const char *text)
{
  GString *plain = g_string_new (NULL);

  for (const char *at = text, *next; *at; at = next) {
    gunichar c = g_utf8_get_char_validated (at, -1);
    gboolean is_valid = g_unichar_validate (c);

    /* Any other byte may be a letter in the user's encoding. */
    c = is_valid ? c : (guchar) *at;
    next = is_valid ? g_utf8_next_char (at) : at + 1;
    if (g_unichar_iscntrl (c) || r2_is_layout_control (c))
      g_string_append_printf (plain, c < 0x100 ? "\\x%02x" : "\\u%04x", c);
    else
      g_string_append_len (plain, at, next - at);
  }
  return g_string_free (plain, FALSE);
}

FILE *
terminal_errors (void)
{
  static FILE *errors;

  if (g_once_init_enter (&errors)) {
    FILE *own = fdopen (fcntl (STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1), "w");

    if (own)
      setvbuf (own, NULL, _IONBF, 0);
    g_once_init_leave (&errors, own ? own : stderr);
  }
  return errors;
}

void
terminal_say (const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  g_autofree char *plain = terminal_escape (text);

  /* On the alternate screen, the next frame would wipe the line out. */
  g_mutex_lock (&lock);
  terminal_restore ();
  fprintf (terminal_errors (), "gst-radix2: %s\n", plain);
  g_mutex_unlock (&lock);
}

gboolean
terminal_can_draw (void)
{
  return isatty (STDOUT_FILENO) && g_strcmp0 (g_getenv ("TERM"), "dumb") != 0;
}

void
terminal_size (int *columns, int *rows)
{
  struct winsize size = { 0 };

  ioctl (STDOUT_FILENO, TIOCGWINSZ, &size);
  *columns = size.ws_col ? size.ws_col : 80;
  *rows = size.ws_row ? size.ws_row : 24;
}

void
terminal_show (const char *frame)
{
  if (poll (&(struct pollfd){ STDOUT_FILENO, POLLOUT, 0 }, 1, 0) <= 0)
    return;
  g_mutex_lock (&lock);

  gboolean was_showing = __atomic_exchange_n (&is_showing, TRUE, __ATOMIC_SEQ_CST);
  g_autofree char *text =
      g_strconcat (was_showing ? "" : ENTER_SCREEN, "\033[H", frame, "\033[J", NULL);

  /* In one piece, so that a signal handler's words cannot land inside it. */
  (void) !write (STDOUT_FILENO, text, strlen (text));
  g_mutex_unlock (&lock);
}

void
terminal_restore (void)
{
  if (__atomic_exchange_n (&is_showing, FALSE, __ATOMIC_SEQ_CST))
    (void) !write (STDOUT_FILENO, LEAVE_SCREEN, strlen (LEAVE_SCREEN));
}

void
terminal_mute_libraries (void)
{
  g_mutex_lock (&lock);
  if (mute_count++ == 0 && terminal_errors () != stderr && !g_getenv ("GST_DEBUG")) {
    int nowhere = open ("/dev/null", O_WRONLY | O_CLOEXEC);

    if (nowhere >= 0) {
      dup2 (nowhere, STDERR_FILENO);
      close (nowhere);
    }
  }
  g_mutex_unlock (&lock);
}

void
terminal_unmute_libraries (void)
{
  g_mutex_lock (&lock);
  if (--mute_count == 0)
    dup2 (fileno (terminal_errors ()), STDERR_FILENO);
  g_mutex_unlock (&lock);
}
