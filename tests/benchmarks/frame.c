/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The analysis without a pipeline around it: from audio buffers to results, through the element's
 * own reader. */
#include "analysis/analyser.h"
#include "base/reader.h"
#include "enc/decimal.h"
#include "peer.h"
#include "timing.h"

#include <stdio.h>

#define FRAME 2048
#define RATE 48000

typedef struct {
  GstRadix2Reader *reader;
  R2Analyser *analyser;
  GstBuffer *buffer;
  float *values;
} Job;

static void
analyse_buffer (void *data)
{
  Job *job = data;
  R2Result result = { .magnitude = job->values };
  GstSegment segment = { .stop = GST_CLOCK_TIME_NONE };
  GstRadix2Audio audio;

  gst_radix2_reader_open (job->reader, job->buffer, &segment, &audio);
  for (size_t done = 0; done < audio.samples;) {
    done += r2_analyser_feed (job->analyser, audio.source, done, audio.samples - done);
    while (r2_analyser_ready (job->analyser))
      r2_analyser_take (job->analyser, &result);
  }
  gst_radix2_reader_close (job->reader);
}

static Contender
start (Job *job, GstAudioFormat format, int channels, size_t samples, double amplitude,
    R2Settings settings)
{
  GstAudioInfo info;
  R2Config config;
  int rate = settings.band_scale == R2_SCALE_MEL ? 16000 : RATE;

  gst_audio_info_set_format (&info, format, rate, channels, NULL);
  settings.frame_samples = settings.frame_samples ? settings.frame_samples : FRAME;
  settings.window = R2_WINDOW_HANN;
  settings.units = R2_UNITS_DB;
  settings.min_hz = settings.max_hz = settings.channel = -1;
  settings.measures = R2_MEASURES (R2_SPECTRUM);

  void *audio = r2_alloc (samples * info.bpf);

  for (size_t i = 0; i < samples * channels; i++) {
    if (format == GST_AUDIO_FORMAT_S16)
      ((gint16 *) audio)[i] = (gint16) (g_random_double_range (-amplitude, amplitude) * G_MAXINT16);
    else
      ((float *) audio)[i] = (float) g_random_double_range (-amplitude, amplitude);
  }
  *job = (Job){ gst_radix2_reader_new (&info), r2_analyser_new (),
    gst_buffer_new_wrapped_full (0, audio, samples * info.bpf, 0, samples * info.bpf, audio,
        r2_free),
    g_new (float, (size_t) FRAME *channels) };
  if (!r2_config_resolve (&config, &settings, rate, channels, NULL) ||
      !r2_analyser_configure (job->analyser, &config, NULL))
    g_error ("cannot configure");
  return (Contender){ .run = analyse_buffer, .data = job };
}

static void
finish (Job *job)
{
  gst_radix2_reader_free (job->reader);
  r2_analyser_free (job->analyser);
  gst_buffer_unref (job->buffer);
  g_free (job->values);
}

static void
whole_frame (void)
{
  float *in = r2_alloc (FRAME * sizeof (float));
  float *out = r2_alloc ((FRAME + 2) * sizeof (float));
  Job job;
  Contender contenders[] = { start (&job, GST_AUDIO_FORMAT_S16, 2, FRAME, 0.5,
                                 (R2Settings){ .hop_samples = FRAME, .interval_ns = G_MAXUINT64 }),
    peer_fftw_start (FRAME, R2_SINGLE, in, out) };

  race (contenders, 2);
  printf ("A frame of %d S16 stereo samples, mixed and accumulated: %.0f ns; FFTW's transform: "
          "%.0f ns\n",
      FRAME, contenders[0].ns, contenders[1].ns);
  report_at_most ("A whole frame, in FFTW transforms", contenders[0].ns / contenders[1].ns, 1);
  finish (&job);
  peer_fftw_finish (&contenders[1]);
  r2_free (in);
  r2_free (out);
}

/* A second of audio is 100 frames. */
static void
whisper_frame (void)
{
  float *in = r2_alloc (400 * sizeof (float));
  float *out = r2_alloc (402 * sizeof (float));
  R2Settings whisper = { .frame_samples = 400,
    .fft_samples = 400,
    .hop_samples = 160,
    .edges = R2_EDGES_REFLECT,
    .normalization = R2_NORMALIZATION_NONE,
    .threshold_db = -100,
    .bands = 80,
    .band_scale = R2_SCALE_MEL };
  Job job;
  Contender contenders[] = { start (&job, GST_AUDIO_FORMAT_S16, 1, 16000, 0.5, whisper),
    peer_fftw_start (400, R2_SINGLE, in, out) };

  race (contenders, 2);
  printf ("A frame of preset=whisper, from S16 to dB: %.0f ns; FFTW's transform: %.0f ns\n",
      contenders[0].ns / 100, contenders[1].ns);
  report_at_most ("A Whisper frame, in FFTW transforms of 400",
      contenders[0].ns / 100 / contenders[1].ns, 0.8);
  finish (&job);
  peer_fftw_finish (&contenders[1]);
  r2_free (in);
  r2_free (out);
}

typedef struct {
  float values[FRAME];
  char text[FRAME * (R2_DECIMAL_LONGEST + 1) + R2_DECIMAL_SLACK];
} Row;

static void
write_decimals (void *data)
{
  r2_decimal_write (((Row *) data)->text, ((Row *) data)->values, FRAME);
}

static void
print_decimals (void *data)
{
  Row *row = data;
  char *out = row->text;

  for (int i = 0; i < FRAME; i++)
    out += snprintf (out, R2_DECIMAL_LONGEST + 2, "%.9g,", row->values[i]);
}

static void
decimals (void)
{
  static Row row;
  Contender contenders[] = { { .run = write_decimals, .data = &row },
    { .run = print_decimals, .data = &row } };

  for (int i = 0; i < FRAME; i++)
    row.values[i] = (float) g_random_double_range (-120, 0);
  race (contenders, 2);
  printf ("A level as text: %.1f ns; printf: %.0f ns\n", contenders[0].ns / FRAME,
      contenders[1].ns / FRAME);
  report_at_least ("Shortest decimals, times faster than printf's %.9g",
      contenders[1].ns / contenders[0].ns, 8);
}

static void
quiet_input (void)
{
  static const double amplitudes[] = { 0.5, 0, 1e-39, 1e-20 };
  Contender contenders[4];
  Job jobs[4];
  double slowest = 0;

  for (int i = 0; i < 4; i++)
    contenders[i] = start (&jobs[i], GST_AUDIO_FORMAT_F32, 2, 4096, amplitudes[i],
        (R2Settings){ .interval_ns = 100 * GST_MSECOND });
  race (contenders, 4);
  for (int i = 0; i < 4; i++) {
    slowest = MAX (slowest, i ? paired_ratio (&contenders[i], &contenders[0]) : 0);
    finish (&jobs[i]);
  }
  report_at_most ("Silence and denormals, over noise (5% is allowed for timing noise)", slowest,
      1.05);
}

typedef struct {
  int channels;
  size_t samples;
} Shape;

/* Prints the cost per sample of each shape, and returns the greatest over the least. */
static double
spread (GstAudioFormat format, const Shape *shapes, int count)
{
  Contender contenders[8];
  Job jobs[8];
  double least = G_MAXDOUBLE, most = 0;

  for (int i = 0; i < count; i++)
    contenders[i] = start (&jobs[i], format, shapes[i].channels, shapes[i].samples, 0.5,
        (R2Settings){ .interval_ns = 100 * GST_MSECOND, .multi_channel = TRUE });
  race (contenders, count);
  printf ("%s, ns per sample for channels x buffer length:", gst_audio_format_to_string (format));
  for (int i = 0; i < count; i++) {
    double ns = contenders[0].ns * paired_ratio (&contenders[i], &contenders[0]) /
        shapes[i].channels / (double) shapes[i].samples;

    printf ("  %dx%zu %.2f", shapes[i].channels, shapes[i].samples, ns);
    least = MIN (least, ns);
    most = MAX (most, ns);
    finish (&jobs[i]);
  }
  printf ("\n");
  return most / least;
}

int
main (void)
{
  static const Shape channels[] = { { 2, 1024 }, { 3, 1024 }, { 4, 1024 }, { 6, 1024 }, { 8, 1024 },
    { 16, 1024 }, { 32, 1024 }, { 64, 1024 } };
  static const Shape lengths[] = { { 2, 1024 }, { 2, RATE }, { 2, (size_t) 60 * RATE } };

  gst_init (NULL, NULL);
  g_random_set_seed (1);
  whole_frame ();
  whisper_frame ();
  decimals ();
  quiet_input ();
  report_at_most ("Cost per sample from 2 to 64 channels, S16, most over least",
      spread (GST_AUDIO_FORMAT_S16, channels, 8), 1.5);
  report_at_most ("Cost per sample from 2 to 64 channels, F32, most over least",
      spread (GST_AUDIO_FORMAT_F32, channels, 8), 1.5);
  report_at_most ("Cost per sample from buffers of 1024 to a minute, most over least",
      spread (GST_AUDIO_FORMAT_S16, lengths, 3), 1.5);
  return 0;
}
