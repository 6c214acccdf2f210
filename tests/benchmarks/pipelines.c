/* The elements in whole pipelines, on ten minutes of 48 kHz stereo S16 from a WAV file.
 *
 *   pipelines PYTHON SCIPY-SCRIPT */
#include "peer.h"
#include "timing.h"

#include <glib/gstdio.h>
#include <gst/gst.h>
#include <math.h>
#include <stdio.h>

#define SECONDS 600
#define ROUNDS 9
#define SLOW_ROUNDS 3
#define LOG_BANDS \
  "radix2spectrum band-scale=log bands=120 interval=16666667 output=buffers frame-size="
#define SPECTROGRAM "radix2spectrum interval=0 hop-size=512 output=buffers results-per-buffer=16"
#define READ "filesrc location=noise.wav ! wavparse ! "

static GstBusSyncReply
drop_spectra (GstBus *bus, GstMessage *message, gpointer lateness)
{
  if (GST_MESSAGE_TYPE (message) != GST_MESSAGE_ELEMENT)
    return GST_BUS_PASS;
  if (lateness) {
    guint64 start, duration;

    gst_structure_get (gst_message_get_structure (message), "running-time", G_TYPE_UINT64, &start,
        "duration", G_TYPE_UINT64, &duration, NULL);

    GstClockTimeDiff late = GST_CLOCK_DIFF (start + duration / 2,
        gst_element_get_current_running_time (GST_ELEMENT (message->src)));

    g_array_append_vals (lateness, &(double){ fabs ((double) late / GST_MSECOND) }, 1);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* Returns the CPU seconds from start to end. */
static double
play (const char *description, GArray *lateness)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);

  if (error)
    g_error ("%s: %s", description, error->message);

  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  double start = cpu_seconds ();

  gst_bus_set_sync_handler (bus, drop_spectra, lateness, NULL);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  g_autoptr (GstMessage) end =
      gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  double seconds = cpu_seconds () - start;

  if (end->type == GST_MESSAGE_ERROR)
    g_error ("%s failed", description);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return seconds;
}

static void
write_noise (int rate, int channels)
{
  g_autofree char *description = g_strdup_printf (
      "audiotestsrc wave=pink-noise samplesperbuffer=%d num-buffers=%d ! "
      "audio/x-raw,format=S16LE,rate=%d,channels=%d ! wavenc ! filesink location=noise.wav",
      rate, SECONDS, rate, channels);

  play (description, NULL);
}

static double
play_file (const char *element)
{
  g_autofree char *description = g_strconcat (READ, element, " ! fakesink", NULL);

  return play (description, NULL);
}

/* Best CPU seconds of ours and of a peer (which may be NULL), each less that of identity. */
static void
beyond_identity (const char *ours, const char *peer, double *ours_seconds, double *peer_seconds)
{
  double identity = INFINITY, own = INFINITY, other = INFINITY;

  for (int round = 0; round < ROUNDS; round++) {
    identity = fmin (identity, play_file ("identity"));
    own = fmin (own, play_file (ours));
    if (peer && round % (ROUNDS / SLOW_ROUNDS) == 0)
      other = fmin (other, play_file (peer));
  }
  *ours_seconds = own - identity;
  *peer_seconds = other - identity;
  printf ("%s: %.1f ms beyond identity's %.1f ms", ours, 1000 * *ours_seconds, 1000 * identity);
  if (peer)
    printf ("; %s: %.0f ms", peer, 1000 * *peer_seconds);
  printf ("\n");
}

static double
times_cheaper (const char *ours, const char *peer)
{
  double own, other;

  beyond_identity (ours, peer, &own, &other);
  return other / own;
}

static void
against_the_stock_element (void)
{
  report_at_least ("radix2compat, times cheaper than spectrum, at the defaults",
      times_cheaper ("radix2compat", "spectrum"), 20);
  report_at_least ("radix2compat, times cheaper than spectrum, bands=513",
      times_cheaper ("radix2compat bands=513", "spectrum bands=513"), 8);
  report_at_least ("radix2compat, times cheaper than spectrum, bands=4097 at 60 Hz",
      times_cheaper ("radix2compat bands=4097 interval=16666667",
          "spectrum bands=4097 interval=16666667"),
      5);
  report_at_least ("radix2spectrum with bytes, times cheaper than spectrum bands=513",
      times_cheaper ("radix2spectrum frame-size=1024 hop-size=1024 message-format=bytes",
          "spectrum bands=513"),
      20);
  printf ("That is %.1f times cheaper, at the defaults of both.\n",
      times_cheaper ("radix2spectrum", "spectrum"));
}

static void
against_scipy (const char *python, const char *script)
{
  double ours, scipy;

  beyond_identity (SPECTROGRAM, NULL, &ours, &scipy);
  spawn ((const char *[]){ python, script, "spectrogram", "noise.wav", NULL }, &scipy);
  printf ("SciPy: %.0f ms\n", 1000 * scipy);
  report_at_least ("The full spectrogram in dB, times cheaper than SciPy", scipy / ours,
      r2_cpu_best () == R2_CPU_AVX512 ? 14 : 13);
  if (r2_cpu_best () != R2_CPU_AVX512)
    return;
  g_setenv ("RADIX2_CPU", "avx2", TRUE);
  beyond_identity (SPECTROGRAM, NULL, &ours, &(double){ 0 });
  g_unsetenv ("RADIX2_CPU");
  report_at_least ("The same with AVX2", scipy / ours, 13);
}

static void
text (void)
{
  double ours, none;

  beyond_identity ("radix2spectrum ! radix2enc", NULL, &ours, &none);
  printf ("That is %.1f ns a value, with the analysis\n", 1e9 * ours / (10 * SECONDS * 1025));
}

static void
multi_resolution (const char *python, const char *script)
{
  double meter, filters;

  beyond_identity ("radix2spectrum preset=meter output=buffers", NULL, &meter, &filters);
  spawn ((const char *[]){ python, script, "filters", "noise.wav", NULL }, &filters);
  printf ("SciPy's 31 band-passes: %.0f ms\n", 1000 * filters);
  report_at_least ("preset=meter, times cheaper than Butterworth filters in SciPy", filters / meter,
      80);
  report_at_most ("120 log bands at 60 Hz, cost of frame-size=0 over 16384",
      1 / times_cheaper (LOG_BANDS "0", LOG_BANDS "16384"), 0.5);
}

/* It replaces the file with as long a one at 16 kHz, in mono. */
static void
whisper (void)
{
  float *in = r2_alloc (400 * sizeof (float));
  float *out = r2_alloc (402 * sizeof (float));
  Contender fftw = peer_fftw_start (400, R2_SINGLE, in, out);
  double ours, none;

  write_noise (16000, 1);
  beyond_identity ("radix2spectrum preset=whisper output=buffers results-per-buffer=100", NULL,
      &ours, &none);
  race (&fftw, 1);
  printf ("That is %.0f ns a frame; FFTW's transform: %.0f ns\n", 1e9 * ours / (100 * SECONDS),
      fftw.ns);
  report_at_most ("A Whisper frame in a pipeline, in FFTW transforms of 400",
      1e9 * ours / (100 * SECONDS) / fftw.ns, 2.5);
  peer_fftw_finish (&fftw);
  r2_free (in);
  r2_free (out);
}

static void
pictures (void)
{
  g_auto (GStrv) launch = g_strsplit ("gst-launch-1.0 -q " READ
                                      "radix2spectrum interval=0 ! radix2scope style=overview ! "
                                      "videoconvert ! pngenc ! filesink location=picture.png",
      " ", -1);
  double ours = INFINITY, sox = INFINITY;

  for (int round = 0; round < SLOW_ROUNDS; round++) {
    ours = fmin (ours, spawn ((const char **) launch, NULL));
    sox = fmin (sox,
        spawn ((const char *[]){ "sox", "noise.wav", "-n", "remix", "-", "spectrogram", "-x",
                   "1136", "-o", "picture.png", NULL },
            NULL));
  }
  printf ("The overview as a PNG, whole process: %.0f ms; sox: %.0f ms\n", 1000 * ours, 1000 * sox);
  report_at_least ("The overview, times faster than sox", sox / ours, 1);
  g_remove ("picture.png");

  for (int bars = 0; bars < 2; bars++) {
    g_autofree char *elements =
        g_strdup_printf ("radix2spectrum interval=16666667 ! radix2scope style=%s ! "
                         "video/x-raw,width=1280,height=720,framerate=60/1",
            bars ? "bars" : "spectrogram");
    g_autofree char *what = g_strdup_printf ("1280x720 %s at 60 frames a second, in cores",
        bars ? "bars" : "spectrogram");

    report_at_most (what, play_file (elements) / SECONDS, 0.25);
  }
}

static void
punctuality (void)
{
  g_autoptr (GArray) lateness = g_array_new (FALSE, FALSE, sizeof (double));

  play ("audiotestsrc num-buffers=220 ! radix2spectrum interval=20000000 sync-messages=true ! "
        "queue ! fakesink sync=true",
      lateness);
  report_at_most ("sync-messages behind a 1 s queue, median error in ms",
      median ((double *) lateness->data, lateness->len), 10);
}

int
main (int argc, char **argv)
{
  g_autofree char *directory = g_dir_make_tmp (NULL, NULL);

  gst_init (NULL, NULL);
  if (argc != 3 || !directory || g_chdir (directory) != 0)
    return 2;
  write_noise (48000, 2);
  against_the_stock_element ();
  against_scipy (argv[1], argv[2]);
  text ();
  multi_resolution (argv[1], argv[2]);
  pictures ();
  punctuality ();
  whisper ();
  g_remove ("noise.wav");
  g_rmdir (directory);
  return 0;
}
