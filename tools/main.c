/* gst-radix2: one short line for each everyday job. All analysis is the elements'. */
#include "batch.h"
#include "error.h"
#include "tasks.h"

#include <locale.h>
#include <signal.h>
#include <stdio.h>

#define EXIT_FAILED 1
#define EXIT_USAGE 2
#define EXIT_SIGNALLED 128

static int interrupted;

/* A second signal ends the program at once. */
static void
interrupt (int number)
{
  __atomic_store_n (&interrupted, number, __ATOMIC_SEQ_CST);
  signal (number, SIG_DFL);
}

static gboolean
check_plugin (GError **error)
{
  return gst_registry_check_feature_version (gst_registry_get (), "radix2spectrum", 0, 3, 0) ||
      FAIL (error,
          "GStreamer does not find version 0.3 of the radix2 plugin; GST_PLUGIN_PATH can name its "
          "folder");
}

/* With no display, autovideosink would come down to DirectFB, which then crashes. */
static void
shun_directfb (void)
{
  g_autoptr (GstPluginFeature) sink =
      gst_registry_lookup_feature (gst_registry_get (), "dfbvideosink");

  if (sink)
    gst_plugin_feature_set_rank (sink, GST_RANK_NONE);
}

int
main (int argc, char **argv)
{
  g_autoptr (GPtrArray) targets = NULL;
  g_autoptr (GError) error = NULL;
  g_auto (Options) options = { 0 };

  /* Names are in the user's encoding, but numbers keep their points. */
  setlocale (LC_CTYPE, "");
  g_set_prgname ("gst-radix2");
  gst_init (NULL, NULL);
  shun_directfb ();
  if (options_parse (&options, argv, &error) && options.output)
    targets = targets_name (&options, &error);

  /* Without the plugin, no property is known either. */
  g_autoptr (GError) absence = NULL;

  if (!check_plugin (&absence) || error) {
    fprintf (stderr, "gst-radix2: %s\n", (absence ? absence : error)->message);
    return absence ? EXIT_FAILED : EXIT_USAGE;
  }

  signal (SIGINT, interrupt);
  signal (SIGTERM, interrupt);

  guint failures = batch_run (&options, targets, &interrupted);

  if (failures > 0 && options.inputs->len > 1)
    fprintf (stderr, "gst-radix2: %u of %u files failed\n", failures, options.inputs->len);
  if (g_atomic_int_get (&interrupted))
    return EXIT_SIGNALLED + g_atomic_int_get (&interrupted);
  return failures > 0 ? EXIT_FAILED : 0;
}
