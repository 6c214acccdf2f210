#include "terminal.h"

#include "base/text.h"

#include <fcntl.h>
#include <unistd.h>

static GMutex lock;
static guint hushes;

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
    if (g_unichar_iscntrl (c) || r2_steers_text (c))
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

  fprintf (terminal_errors (), "gst-radix2: %s\n", plain);
}

void
terminal_hush (void)
{
  g_mutex_lock (&lock);
  if (hushes++ == 0 && terminal_errors () != stderr && !g_getenv ("GST_DEBUG")) {
    int nowhere = open ("/dev/null", O_WRONLY | O_CLOEXEC);

    if (nowhere >= 0) {
      dup2 (nowhere, STDERR_FILENO);
      close (nowhere);
    }
  }
  g_mutex_unlock (&lock);
}

void
terminal_unhush (void)
{
  g_mutex_lock (&lock);
  if (--hushes == 0)
    dup2 (fileno (terminal_errors ()), STDERR_FILENO);
  g_mutex_unlock (&lock);
}
