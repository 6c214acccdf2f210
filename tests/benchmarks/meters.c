/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The jobs that a player leaves running, on ten minutes of 48 kHz stereo S16. The meters are timed
 * beside the stock `level` and ffmpeg's `ebur128`. What the true peak costs depends on the audio,
 * so there are two kinds. */
#include "fft.h"
#include "playing.h"
#include "timing.h"

#include <glib/gstdio.h>
#include <gst/gst.h>
#include <math.h>
#include <stdio.h>
#include <sys/resource.h>

#define STREAMS 64

/* A plucked chord over a little noise twice a second, driven into soft clipping. */
static void
write_music (void)
{
  g_autofree char *line = g_strdup_printf (
      "sox -R -n -r 48000 -b 16 audio.wav synth 0.5 pluck A1 pluck E3 pluck A3 pluck C#4 pinknoise "
      "remix -m 1v0.4,2v0.3,3v0.2,5v0.1 1v0.4,3v0.2,4v0.3,5v0.1 overdrive 6 0 gain -1 repeat %d",
      2 * SECONDS - 1);
  g_auto (GStrv) command = g_strsplit (line, " ", -1);

  spawn ((const char **) command, NULL);
}

static double
ffmpeg_seconds (const char *filter)
{
  double best = INFINITY;

  for (int round = 0; round < SLOW_ROUNDS; round++)
    best = fmin (best,
        spawn ((const char *[]){ "ffmpeg", "-nostdin", "-v", "error", "-i", "audio.wav", "-af",
                   filter, "-f", "null", "-", NULL },
            NULL));
  return best;
}

/* The two are close, so they take turns, and the median of the turns' ratios counts. */
static double
monitor_over_loudness (void)
{
  double ratios[RACE_ROUNDS];

  for (int round = 0; round < RACE_ROUNDS; round++) {
    double identity = play_file ("identity"),
           loudness = play_file ("radix2spectrum preset=loudness");

    ratios[round] =
        (play_file ("radix2spectrum preset=monitor") - identity) / (loudness - identity);
  }
  return median (ratios, RACE_ROUNDS);
}

/* Many streams in one process, as a monitoring server has them. Each reads a minute of the file, in
 * buffers of 20 ms. The memory is the process's greatest so far, so this runs first. */
static void
measure_many (void)
{
  double seconds[2], kilobytes[2];
  struct rusage usage;

  for (int i = 0; i < 2; i++) {
    g_autoptr (GString) line = g_string_new (NULL);

    for (int stream = 0; stream < STREAMS; stream++)
      g_string_append_printf (line,
          "filesrc location=audio.wav blocksize=3840 num-buffers=3000 ! rawaudioparse "
          "sample-rate=48000 ! %s ! fakesink ",
          i ? "radix2spectrum preset=monitor" : "identity");
    seconds[i] = play (line->str, NULL);
    getrusage (RUSAGE_SELF, &usage);
    kilobytes[i] = (double) usage.ru_maxrss;
  }
  printf ("%d streams of preset=monitor, beyond identity: %.1f%% of a core, and %.1f MB\n", STREAMS,
      100 * (seconds[1] - seconds[0]) / 60, (kilobytes[1] - kilobytes[0]) / 1024);
}

static void
measure (const char *audio)
{
  double ebur128 = ffmpeg_seconds ("ebur128=peak=true") - ffmpeg_seconds ("anull"), ours, none;
  R2Cpu cpus[] = { r2_cpu_best (), R2_CPU_AVX2 };

  for (int i = 0; i < (cpus[0] == R2_CPU_AVX512 ? 2 : 1); i++) {
    g_setenv ("RADIX2_CPU", r2_cpu_name (cpus[i]), TRUE);
    printf ("On %s, with %s\n", audio, r2_cpu_name (cpus[i]));
    report_at_least ("measures=sample-peak+rms, times cheaper than level",
        times_cheaper ("radix2spectrum measures=sample-peak+rms", "level"), 2.5);
    report_at_least ("The same, with an interval of 10 ms",
        times_cheaper ("radix2spectrum measures=sample-peak+rms interval=10000000",
            "level interval=10000000"),
        1.5);
    beyond_identity ("radix2spectrum preset=loudness", NULL, &ours, &none);
    printf ("That is %.1f times cheaper than ffmpeg's ebur128, at %.0f ms beyond decoding.\n",
        ebur128 / ours, 1000 * ebur128);
    report_at_most ("preset=monitor over preset=loudness", monitor_over_loudness (), 1.2);
    beyond_identity ("radix2spectrum preset=visualiser bands=32 sync-messages=false", NULL, &ours,
        &none);
    beyond_identity ("radix2spectrum preset=pitch", NULL, &ours, &none);
    beyond_identity ("radix2spectrum preset=tuner", NULL, &ours, &none);
  }
  g_setenv ("RADIX2_CPU", r2_cpu_name (cpus[0]), TRUE);
}

int
main (void)
{
  g_autofree char *directory = g_dir_make_tmp (NULL, NULL);

  gst_init (NULL, NULL);
  if (!directory || g_chdir (directory) != 0)
    return 2;
  write_noise (48000, 2);
  measure_many ();
  measure ("pink noise");
  write_music ();
  measure ("synthetic music");
  g_remove ("audio.wav");
  g_rmdir (directory);
  return 0;
}
