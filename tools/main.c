/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* gst-radix2: one short line for each everyday job. All analysis is the elements'. */
#include "batch/batch.h"
#include "batch/tasks.h"
#include "cli/error.h"
#include "cli/terminal.h"
#include "input/devices.h"

#include "analysis/settings/settings.h"

#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#define EXIT_FAILED 1
#define EXIT_USAGE 2

/* After a signal, playing gets this long to end in good order. */
#define PLAY_GRACE_SECONDS 2
/* The terminal then gets this long to take what restores it. */
#define RESTORE_MS 500

static int interrupted;
static volatile sig_atomic_t grace_seconds;

static void
catch_signal (int number, void (*handler) (int))
{
  sigaction (number,
      &(struct sigaction){ .sa_handler = handler, .sa_flags = SA_RESTART | SA_NODEFER }, NULL);
}

/* Does what the signal would, but leaves the terminal as it was found. Only Ctrl-Z comes back, at
 * once if there is no shell to resume the program. */
static void
restore_and_raise (int number)
{
  terminal_restore ();
  signal (number, SIG_DFL);
  raise (number);
  catch_signal (number, restore_and_raise);
}

/* A terminal or a sound server that has stopped reading holds the program up. */
static void
give_up (int number)
{
  if (poll (&(struct pollfd){ STDOUT_FILENO, POLLOUT, 0 }, 1, RESTORE_MS) > 0)
    terminal_restore ();
  signal (interrupted, SIG_DFL);
  raise (interrupted);
}

/* The same signal again ends the program at once. */
static void
interrupt (int number)
{
  alarm (grace_seconds);
  if (__atomic_exchange_n (&interrupted, number, __ATOMIC_SEQ_CST) == number)
    restore_and_raise (number);
}

static gboolean
check_plugin (GError **error)
{
  return gst_registry_check_feature_version (gst_registry_get (), "radix2spectrum", 0, 6, 0) ||
      FAIL (error,
          "GStreamer does not find version 0.6 of the radix2 plugin; GST_PLUGIN_PATH can name its "
          "folder");
}

/* With no display, autovideosink would come down to DirectFB, which then crashes. */
static void
disable_directfb (void)
{
  g_autoptr (GstPluginFeature) sink =
      gst_registry_lookup_feature (gst_registry_get (), "dfbvideosink");

  if (sink)
    gst_plugin_feature_set_rank (sink, GST_RANK_NONE);
}

static void
tell_what_is_left_out (const Options *options)
{
  gboolean draws =
      options->mode != MODE_TABLE && options->mode != MODE_REPORT && !options->in_terminal;

  if (draws && r2_measures_count_columns (options->measures) > 0 &&
      !properties_say (options->analyser, "preset", "distortion") &&
      (properties_say (options->scope, "style", "bars") ||
          properties_say (options->scope, "style", "line")))
    terminal_say ("warning: bars and curves leave out the measures; style=spectrogram draws them");
}

/* Returns the exit status. */
static int
run (char **arguments)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GError) plugin_error = NULL;
  g_auto (Options) options = { 0 };
  g_auto (Tasks) tasks = { 0 };
  gboolean is_valid = options_parse (&options, arguments, &error) &&
      tasks_list (&tasks, &options, &interrupted, &error);

  /* Without the plugin, no property is known either. */
  if (!check_plugin (&plugin_error) || !is_valid) {
    terminal_say ("%s", (plugin_error ? plugin_error : error)->message);
    return plugin_error ? EXIT_FAILED : EXIT_USAGE;
  }
  if (options.lists_devices) {
    if (!devices_list (&error))
      terminal_say ("%s", error->message);
    return error ? EXIT_FAILED : 0;
  }
  tell_what_is_left_out (&options);
  catch_signal (SIGINT, interrupt);
  catch_signal (SIGTERM, interrupt);
  if (signal (SIGHUP, SIG_IGN) != SIG_IGN)
    catch_signal (SIGHUP, interrupt);
  if (options.mode == MODE_PLAY) {
    catch_signal (SIGQUIT, restore_and_raise);
    catch_signal (SIGALRM, give_up);
    grace_seconds = PLAY_GRACE_SECONDS;
    if (signal (SIGTSTP, SIG_IGN) != SIG_IGN)
      catch_signal (SIGTSTP, restore_and_raise);
  }

  guint failures = batch_run (&options, tasks.list, &interrupted);

  terminal_restore ();
  if (tasks.not_audio > 0)
    terminal_say ("skipped %u file(s) that are not audio", tasks.not_audio);
  if (tasks.done_before > 0)
    terminal_say ("skipped %u file(s) whose output exists", tasks.done_before);
  if (failures > 0 && tasks.list->len > 1 && !options.compares)
    terminal_say ("%u of %u files failed", failures, tasks.list->len);
  return failures > 0 ? EXIT_FAILED : 0;
}

static int
start (gpointer arguments)
{
  gst_init (NULL, NULL);
  disable_directfb ();
  return run (arguments);
}

/* On macOS a window needs Cocoa's loop on the main thread. Other jobs stay out of the Dock. */
static int
start_on_suitable_thread (char **arguments)
{
#if defined(__APPLE__) && GST_CHECK_VERSION(1, 22, 0)
  if (g_strv_contains ((const char *const *) arguments, "--play"))
    return gst_macos_main_simple (start, arguments);
#endif
  return start (arguments);
}

int
main (int argc, char **argv)
{
  /* Names are in the user's encoding, but numbers keep their points. */
  setlocale (LC_CTYPE, "");
  g_set_prgname ("gst-radix2");
  /* A closed pipe ends the tool quietly, and a limit on files' size is an error like any other. */
  signal (SIGPIPE, SIG_DFL);
  signal (SIGXFSZ, SIG_IGN);

  int status = start_on_suitable_thread (argv);

  /* Only if it dies of the signal does a shell's loop stop too. */
  if (g_atomic_int_get (&interrupted))
    restore_and_raise (g_atomic_int_get (&interrupted));
  return status;
}
