/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The elements in whole pipelines, on ten minutes of 48 kHz stereo S16 from a WAV file.
 *
 *   pipelines PYTHON SCIPY-SCRIPT */
#include "peer.h"
#include "playing.h"
#include "timing.h"

#include <glib/gstdio.h>
#include <gst/gst.h>
#include <math.h>
#include <stdio.h>

#define LOG_BANDS \
  "radix2spectrum band-scale=log bands=120 interval=16666667 output=buffers frame-size="
#define SPECTROGRAM "radix2spectrum interval=0 hop-size=512 output=buffers results-per-buffer=16"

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
  spawn ((const char *[]){ python, script, "spectrogram", "audio.wav", NULL }, &scipy);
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
  spawn ((const char *[]){ python, script, "filters", "audio.wav", NULL }, &filters);
  printf ("SciPy's 31 band-passes: %.0f ms\n", 1000 * filters);
  report_at_least ("preset=meter, times cheaper than Butterworth filters in SciPy", filters / meter,
      80);
  report_at_most ("120 log bands at 60 Hz, cost of frame-size=0 over 16384",
      1 / times_cheaper (LOG_BANDS "0", LOG_BANDS "16384"), 0.5);
}

/* Replaces the file with as long a one at 16 kHz, in mono. */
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
        spawn ((const char *[]){ "sox", "audio.wav", "-n", "remix", "-", "spectrogram", "-x",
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
  g_remove ("audio.wav");
  g_rmdir (directory);
  return 0;
}
