/* What `./run demo` shows: a file's third-octave spectrum and strongest frequencies, in the
 * terminal, and its overview as a picture.
 *
 *   demo PICTURE.png [AUDIO-FILE] */
#include <glib/gstdio.h>
#include <gst/gst.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define BAR_COLUMNS 56
#define FLOOR_DB (-100)
#define PEAKS_SHOWN 5
#define PEAK_RANGE_DB 60

#define TONE(hz, volume) \
  "audiotestsrc num-buffers=150 freq=" #hz " volume=" #volume \
  " ! audio/x-raw,format=F32LE,rate=48000,channels=1 ! mix. "
#define THREE_TONES TONE (440, 0.5) TONE (1000, 0.25) TONE (5000, 0.1) "audiomixer name=mix"
#define A_FILE "filesrc name=file ! decodebin caps=audio/x-raw expose-all-streams=false"

/* Audio passes through an analyser that posts messages, so several can stand in a row. */
#define WHOLE_STREAM \
  " ! radix2spectrum interval=18446744073709551615 message-format=bytes units=power " \
  "frame-size=4096 hop-size=1024 channel-mix=power remove-dc=true "
#define ANALYSERS \
  WHOLE_STREAM "name=bands band-scale=octave" WHOLE_STREAM "name=bins window=blackman-harris"
#define PICTURE \
  " ! radix2spectrum interval=0 frame-size=1024 fft-size=2048 hop-size=256 channel-mix=power " \
  "remove-dc=true " \
  "! radix2scope style=overview ! videoconvert ! pngenc ! filesink name=picture"

/* A stream with breaks gives a result for each part; this is their mean. */
typedef struct {
  GArray *hz, *energy;
  double seconds;
} Mean;

typedef struct {
  double hz, db;
} Peak;

static void
add_result (Mean *mean, GstMessage *message)
{
  g_auto (GValue) frequencies = G_VALUE_INIT;
  g_autoptr (GBytes) bytes = NULL;
  guint64 duration;

  gst_structure_get (gst_message_get_structure (message), "magnitude", G_TYPE_BYTES, &bytes,
      "duration", G_TYPE_UINT64, &duration, NULL);
  g_object_get_property (G_OBJECT (message->src), "frequencies", &frequencies);

  const float *power = g_bytes_get_data (bytes, NULL);
  guint count = gst_value_array_get_size (&frequencies);
  double top_hz = g_value_get_double (gst_value_array_get_value (&frequencies, count - 1));

  for (guint i = 0; mean->seconds == 0 && i < count; i++)
    g_array_append_vals (mean->hz,
        &(double){ g_value_get_double (gst_value_array_get_value (&frequencies, i)) }, 1);
  if (count != mean->hz->len || top_hz != g_array_index (mean->hz, double, count - 1)) {
    g_printerr ("Warning: a part with another sample rate is left out.\n");
    return;
  }
  g_array_set_size (mean->energy, count);
  for (guint i = 0; i < count; i++)
    g_array_index (mean->energy, double, i) += power[i] * (double) duration / GST_SECOND;
  mean->seconds += (double) duration / GST_SECOND;
}

static double
db_at (const Mean *mean, guint i)
{
  return 10 * log10 (fmax (g_array_index (mean->energy, double, i) / mean->seconds, 1e-20));
}

static void
print_bars (const Mean *bands)
{
  static const double nominal[] = { 20, 25, 31.5, 40, 50, 63, 80, 100, 125, 160 };

  printf ("\n      Hz     dBFS  %-*d0\n", BAR_COLUMNS - 1, FLOOR_DB);
  for (guint i = 0; i < bands->hz->len; i++) {
    double db = db_at (bands, i);

    /* The names of the third-octaves, from 20 Hz. */
    printf ("%8g ", nominal[i % 10] * pow (10, floor (i / 10.)));
    if (db > FLOOR_DB)
      printf ("%8.1f  ", db);
    else
      printf ("%8s", "-");
    for (int column = 0; column < BAR_COLUMNS && column < (1 - db / FLOOR_DB) * BAR_COLUMNS;
         column++)
      putchar ('#');
    putchar ('\n');
  }
}

static int
stronger_first (const void *a, const void *b)
{
  return (((const Peak *) a)->db < ((const Peak *) b)->db) -
      (((const Peak *) a)->db > ((const Peak *) b)->db);
}

/* In dB, the top of this window's lobe is close to a parabola. */
static void
print_peaks (const Mean *bins)
{
  g_autoptr (GArray) peaks = g_array_new (FALSE, FALSE, sizeof (Peak));

  /* The first bins hold what taking off each frame's mean leaves behind. */
  for (guint i = 3; i + 1 < bins->hz->len; i++) {
    double left = db_at (bins, i - 1), top = db_at (bins, i), right = db_at (bins, i + 1);

    if (top > left && top >= right && top > FLOOR_DB) {
      double offset = (right - left) / (2 * (2 * top - left - right));
      Peak peak = { (i + offset) * g_array_index (bins->hz, double, 1),
        top + (right - left) * offset / 4 };

      g_array_append_val (peaks, peak);
    }
  }
  g_array_sort (peaks, stronger_first);

  const Peak *sorted = (const Peak *) peaks->data;

  printf (peaks->len ? "\nStrongest frequencies:\n" : "\nThere is no peak above %d dBFS.\n",
      FLOOR_DB);
  for (guint i = 0;
       i < MIN (peaks->len, PEAKS_SHOWN) && sorted[i].db > sorted[0].db - PEAK_RANGE_DB; i++)
    printf ("%10.1f Hz %7.1f dBFS\n", sorted[i].hz, sorted[i].db);
}

static guint32
big_endian_at (const guint8 *unaligned)
{
  guint32 value;

  memcpy (&value, unaligned, sizeof value);
  return GUINT32_FROM_BE (value);
}

/* Most MP3 encoders note the stream's length in a Xing or Info tag, inside the first frame. */
static gboolean
mp3_stops_short (const guint8 *data, gsize size)
{
  gsize start = 0;

  if (size >= 10 && memcmp (data, "ID3", 3) == 0)
    start = 10 + (gsize) (data[6] << 21 | data[7] << 14 | data[8] << 7 | data[9]);
  for (gsize at = start + 13; at <= start + 38 && at + 16 <= size && data[start] == 0xff; at++)
    if ((memcmp (data + at, "Xing", 4) == 0 || memcmp (data + at, "Info", 4) == 0) &&
        (data[at + 7] & 3) == 3)
      return big_endian_at (data + at + 12) > size;
  return FALSE;
}

/* Demuxers play a WAV, AIFF, Ogg or MP3 file that stops short without a word. */
static gboolean
container_stops_short (const guint8 *data, gsize size)
{
  if (size >= 8 && (memcmp (data, "RIFF", 4) == 0 || memcmp (data, "FORM", 4) == 0)) {
    guint32 declared = data[0] == 'R' ? GST_READ_UINT32_LE (data + 4) : big_endian_at (data + 4);

    /* Streamed files declare a size near 2 or 4 GiB. */
    return declared > size && declared < 0x7fff0000;
  }
  for (gsize at = size; size > 6 && memcmp (data, "OggS", 4) == 0 && at >= 6; at--)
    if (memcmp (data + at - 6, "OggS", 4) == 0)
      return !(data[at - 1] & 4);
  return mp3_stops_short (data, size);
}

static gboolean
check_file (const char *path, gboolean *truncated)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GMappedFile) file = NULL;
  const char *problem = NULL;

  if (!g_file_test (path, G_FILE_TEST_EXISTS))
    problem = "there is no such file";
  else if (!g_file_test (path, G_FILE_TEST_IS_REGULAR))
    problem = "it is not a regular file";
  else if (file = g_mapped_file_new (path, FALSE, &error), !file)
    problem = error->message;
  else if (g_mapped_file_get_length (file) == 0)
    problem = "the file is empty";
  else
    *truncated = container_stops_short ((const guint8 *) g_mapped_file_get_contents (file),
        g_mapped_file_get_length (file));
  if (problem)
    fprintf (stderr, "Cannot analyse %s: %s.\n", path, problem);
  return problem == NULL;
}

static void
set_location (GstElement *pipeline, const char *name, const char *path)
{
  g_autoptr (GstElement) element = gst_bin_get_by_name (GST_BIN (pipeline), name);

  if (element)
    g_object_set (element, "location", path, NULL);
}

/* Returns the error that stopped the pipeline, or NULL. */
static GError *
play (GstElement *pipeline, Mean *bands, Mean *bins, gint64 *declared_ns)
{
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);
  GError *error = NULL;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (gboolean done = FALSE; !done;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (bus, GST_CLOCK_TIME_NONE,
        GST_MESSAGE_ELEMENT | GST_MESSAGE_ERROR | GST_MESSAGE_EOS);

    if (gst_message_has_name (message, "spectrum"))
      add_result (g_str_equal (GST_MESSAGE_SRC_NAME (message), "bands") ? bands : bins, message);
    if (message->type == GST_MESSAGE_ERROR)
      gst_message_parse_error (message, &error, NULL);
    done = message->type != GST_MESSAGE_ELEMENT;
  }
  gst_element_query_duration (pipeline, GST_FORMAT_TIME, declared_ns);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return error;
}

static int
analyse (GstElement *pipeline, const char *name, gboolean truncated)
{
  g_autoptr (GPtrArray) arrays = g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);

  for (int i = 0; i < 4; i++)
    g_ptr_array_add (arrays, g_array_new (FALSE, TRUE, sizeof (double)));

  Mean bands = { arrays->pdata[0], arrays->pdata[1], 0 };
  Mean bins = { arrays->pdata[2], arrays->pdata[3], 0 };
  gint64 declared_ns = -1;
  g_autoptr (GError) error = play (pipeline, &bands, &bins, &declared_ns);

  if (error || bands.seconds == 0 || bins.seconds == 0) {
    fprintf (stderr, "Cannot analyse %s: %s.\n", name,
        truncated ? "the file is truncated, and no audio could be read"
                  : "it holds no audio that can be decoded");
    if (error)
      fprintf (stderr, "GStreamer says: %s\n", error->message);
    return 1;
  }
  if (truncated || bands.seconds < 0.95 * (double) declared_ns / GST_SECOND - 0.1)
    fprintf (stderr, "Warning: %s is truncated or damaged; this is the part that could be read.\n",
        name);
  printf ("%s: mean spectrum of %.2f s, in third-octaves\n", name, bands.seconds);
  print_bars (&bands);
  print_peaks (&bins);
  return 0;
}

int
main (int argc, char **argv)
{
  const char *path = argc > 2 ? argv[2] : NULL;
  gboolean truncated = FALSE;

  gst_init (NULL, NULL);
  if (argc < 2 || argc > 3) {
    g_printerr ("Usage: %s PICTURE.png [AUDIO-FILE]\n", argv[0]);
    return 2;
  }
  if (path && !check_file (path, &truncated))
    return 1;

  gboolean draws = gst_registry_check_feature_version (gst_registry_get (), "radix2scope", 0, 0, 0);
  g_autofree char *description =
      g_strconcat (path ? A_FILE : THREE_TONES, ANALYSERS, draws ? PICTURE : " ! fakesink", NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline =
      gst_parse_launch_full (description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);

  if (!pipeline) {
    g_printerr ("Cannot build the pipeline: %s\n", error->message);
    return 1;
  }
  set_location (pipeline, "file", path);
  set_location (pipeline, "picture", argv[1]);

  int status = analyse (pipeline, path ? path : "Tones of 440, 1000 and 5000 Hz", truncated);

  if (draws && status == 0)
    printf ("\nOverview picture: %s\n", argv[1]);
  else if (draws)
    g_remove (argv[1]);
  return status;
}
