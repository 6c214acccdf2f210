/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cutoff.h"
#include "messages.h"
#include "statistics.h"

#include "analysis/settings/config.h"

#include <float.h>
#include <math.h>

#define FRAME_SECONDS 0.085
/* Of audio that is longer than this, one frame in so many is enough. */
#define LONG_AUDIO (120 * GST_SECOND)
#define SPARSE_FRAMES 8
/* Under the strongest bin: nothing that deep counts, as leakage and rounding lie there. */
#define DEPTH_DB 135

/* The spectrum is judged in cells. An edge is steep if it falls this far within some of them, and
 * nothing above comes back up. In the treble, a lower step will do if it lands on a level floor. */
#define CELL_HZ 65
#define STEEP_CELLS 4
#define STEEP_DB 14
#define STEP_DB 7
#define LOWEST_EDGE_HZ 3300
#define LOWEST_STEP_HZ 10000
#define LEVEL_DB 2.5
#define FLOOR_CELLS 24
/* An edge's top is at most this far above the quarter of the spectrum before it, or it is a tone's
 * far side. Below the treble it is at most this far under that, or it is the end of a long
 * slope. */
#define TOP_ABOVE_PASSBAND_DB 3
#define SLOPE_DB 18
/* In three times an edge's width before the edge, the spectrum falls at most this many times as
 * far. */
#define KNEE_SHARE 1.5
/* An edge is placed EDGE_DB down, or at EDGE_SHARE of its height. */
#define EDGE_DB 20
#define EDGE_SHARE 0.6
/* Beyond this share of Nyquist, an edge is the filter that the file's own rate needs. */
#define ANTI_ALIAS_SHARE 0.93
/* Opus cuts at 20 kHz, and MP3 and AAC below that. A higher edge is a mastering filter's. */
#define HIGHEST_CODEC_HZ 20350
/* A resampler's edge for 32 kHz lies just above that of LAME at 48 kb/s a channel. It reaches no
 * lower than this, plus this much for each dB of depth; and up to the last frequency, either may
 * have left it. */
#define SHARED_FROM_HZ 15020
#define SHARED_HZ_PER_DB 15
#define SHARED_TO_HZ 15370
/* Audio that was cut off is this far above what lies beyond, in each of its last octaves. A bat's
 * call stands on the same floor on both sides. */
#define FILLED_DB 6
#define FILLED_OCTAVES 3

/* A mirror image is sought within this share of its axis, and in at least this many bins. Its
 * ripples correlate this well with the original's, and better than chance would in so many bins. It
 * is this much weaker, and has faded this much at that multiple of the axis. */
#define IMAGE_SHARE 0.11
#define IMAGE_BINS 80
#define IMAGE_CORRELATION 0.6
#define IMAGE_DEVIATIONS 6
#define IMAGE_DB 6
#define FADED_DB 20
#define FADED_SHARE 1.3
/* A ripple is the change over this many bins. */
#define RIPPLE_BINS 3

/* For each rate, the shares of its Nyquist frequency between which a resampler leaves a steep edge,
 * and a gentle one its `cutoff`. They are narrow where codecs cut too. */
static const struct {
  double rate, steep[2], gentle[2];
} sources[] = { { 8000, { 0.92, 1.1 }, { 0.92, 1.015 } }, { 11025, { 0.92, 1.1 }, { 0.92, 1.015 } },
  { 16000, { 0.92, 1.015 }, { 0.92, 1.015 } }, { 22050, { 0.95, 0.978 }, { 0.93, 0.985 } },
  { 24000, { 0.95, 0.978 }, { 0.93, 0.985 } }, { 32000, { 0.95, 0.978 }, { 0.93, 0.985 } },
  { 44100, { HIGHEST_CODEC_HZ / 22050., 1.015 }, { 0.88, 1.015 } },
  { 48000, { 0.92, 1.015 }, { 0.92, 1.015 } }, { 88200, { 0.92, 1.015 }, { 0.92, 1.015 } },
  { 96000, { 0.92, 1.015 }, { 0.92, 1.015 } }, { 176400, { 0.92, 1.015 }, { 0.92, 1.015 } },
  { 192000, { 0.92, 1.015 }, { 0.92, 1.015 } } };

/* A mean spectrum in dB. */
typedef struct {
  double *bins, bin_hz, top_hz;
  gsize count;
  /* Each cell's median, so that tones do not count; and the greatest from each cell up. */
  double *cells, *above, cell_hz;
  gsize cell_count;
} Levels;

void
cutoff_plan (Plan *plan)
{
  Settings *analyser = plan_add_analyser (plan, "cutoff", NULL);
  GstClockTime duration = plan->inputs->duration;
  guint frame = r2_frame_near (plan->rate * FRAME_SECONDS);
  static const char *const mixing[] = { "channel", "channel-mix", "multi-channel" };

  settings_force (analyser, "channel-mix=power");
  for (size_t i = 0; analyser->element && i < G_N_ELEMENTS (mixing); i++)
    if (gst_structure_has_field (plan->options->analyser, mixing[i]))
      g_object_set_property (G_OBJECT (analyser->element), mixing[i],
          gst_structure_get_value (plan->options->analyser, mixing[i]));
  settings_force_measures (analyser, R2_MEASURES (R2_SPECTRUM, R2_CUTOFF));
  settings_force (analyser, MEAN_POWER " " ACROSS_GAPS " window=blackman frame-size=%u hop-size=%u",
      frame,
      frame * (GST_CLOCK_TIME_IS_VALID (duration) && duration > LONG_AUDIO ? SPARSE_FRAMES : 1));
}

/* The spectrum */

static void
levels_clear (Levels *self)
{
  g_free (self->bins);
  g_free (self->cells);
  g_free (self->above);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Levels, levels_clear)

/* From one cell up to another, as far as there are any. */
static double
median_of_cells (const Levels *self, gsize first, gsize end)
{
  return median_of (self->cells + first, MIN (end, self->cell_count) - first);
}

static Levels
levels_of (const float *power, gsize count, double rate)
{
  double bin_hz = rate / 2 / (double) (count - 1), floor = DBL_MIN;
  gsize cell_bins = (gsize) ceil (CELL_HZ / bin_hz), cells = count / cell_bins;
  Levels self = { g_new0 (double, count), bin_hz, rate / 2, count, g_new0 (double, cells),
    g_new0 (double, cells), (double) cell_bins * bin_hz, cells };

  for (gsize bin = 0; bin < count; bin++)
    floor = fmax (floor, power[bin] * pow (10, -DEPTH_DB / 10.));
  for (gsize bin = 0; bin < count; bin++)
    self.bins[bin] = 10 * log10 (power[bin] + floor);
  for (gsize i = 0; i < cells; i++)
    self.cells[i] = median_of (self.bins + i * cell_bins, cell_bins);
  for (gsize i = cells; i-- > 0;)
    self.above[i] = fmax (median_of_cells (&self, i - MIN (i, 1), i + 2),
        i + 1 < cells ? self.above[i + 1] : -INFINITY);
  return self;
}

static double
median_between (const Levels *self, double low_hz, double high_hz)
{
  gsize first = MIN ((gsize) (low_hz / self->bin_hz), self->count - 1);

  return median_of (self->bins + first,
      MIN ((gsize) (high_hz / self->bin_hz) + 1, self->count) - first);
}

static double
level_at (const Levels *self, double bin)
{
  gsize below = MIN ((gsize) bin, self->count - 2);

  return self->bins[below] + (bin - (double) below) * (self->bins[below + 1] - self->bins[below]);
}

static gboolean
is_filled (const Levels *self, double hz)
{
  double beyond = median_between (self, 1.02 * hz, 1.5 * hz);

  for (int octave = 1; octave <= FILLED_OCTAVES; octave++)
    if (median_between (self, ldexp (hz, -octave), ldexp (hz, 1 - octave)) < beyond + FILLED_DB)
      return FALSE;
  return TRUE;
}

/* Edges */

/* How far the spectrum falls after a cell; 0 unless that is steep. */
static double
fall_after (const Levels *self, gsize cell)
{
  gsize foot = cell + STEEP_CELLS;
  double top_db =
      fmin (median_of_cells (self, cell - 2, cell + 1), median_of_cells (self, cell - 8, cell + 1));
  gboolean is_treble = (double) cell * self->cell_hz > LOWEST_STEP_HZ;
  double passband = median_of_cells (self, cell - cell / 4, cell + 1);
  double fall = passband > top_db + SLOPE_DB && !is_treble
      ? 0
      : fmin (top_db, passband + TOP_ABOVE_PASSBAND_DB) - self->above[foot];

  /* An edge has a knee, where a filter's slope only goes on. */
  if (median_of_cells (self, cell - 16, cell - 10) - top_db > KNEE_SHARE * fall)
    return 0;
  return fall > STEEP_DB ||
          (fall > STEP_DB && is_treble &&
              self->above[foot] < median_of_cells (self, foot, foot + FLOOR_CELLS) + LEVEL_DB)
      ? fall
      : 0;
}

/* The Hz of the greatest fall that is steep, or 0. `depth_db` gets how far down it that place
 * is. */
static double
find_steep_edge (const Levels *self, double *depth_db)
{
  gsize top = 0;
  double most = 0;

  for (gsize cell = (gsize) (LOWEST_EDGE_HZ / self->cell_hz);
       cell + STEEP_CELLS + 3 < self->cell_count; cell++) {
    double fall = fall_after (self, cell);

    top = fall > most ? cell : top;
    most = fmax (most, fall);
  }
  if (top == 0)
    return 0;

  const double *cells = self->cells;
  double top_db = fmax (median_of_cells (self, top - MIN (top, 14), top - 3), cells[top]);
  double level =
      top_db - fmin (EDGE_DB, EDGE_SHARE * (top_db - self->above[top + STEEP_CELLS + 2]));
  gsize last = top + STEEP_CELLS;

  *depth_db = top_db - level;
  while (last > 0 && cells[last] <= level)
    last--;
  return self->cell_hz *
      ((double) last + 0.5 +
          (cells[last + 1] < level ? (cells[last] - level) / (cells[last] - cells[last + 1]) : 1));
}

/* A resampler has done its work by the old Nyquist frequency, where another filter still falls. */
static gboolean
has_reached_floor (const Levels *self, double hz)
{
  return median_between (self, hz, 1.03 * hz) <
      median_between (self, 1.04 * hz, 1.08 * hz) + 2 * LEVEL_DB;
}

/* The lower rate whose resampler would leave an edge there; or 0. */
static double
source_of_edge (const Levels *self, double hz, gboolean is_steep)
{
  for (size_t i = 0; i < G_N_ELEMENTS (sources) && sources[i].rate < 2 * self->top_hz; i++) {
    const double *shares = is_steep ? sources[i].steep : sources[i].gentle;

    if (2 * hz > shares[0] * sources[i].rate && 2 * hz < shares[1] * sources[i].rate &&
        (is_steep || has_reached_floor (self, sources[i].rate / 2)))
      return sources[i].rate;
  }
  return 0;
}

/* Mirror images */

static gboolean
is_mirrored (const Levels *self, double axis_hz)
{
  double axis = axis_hz / self->bin_hz, product = 0, lower = 0, upper = 0, weaker = 0;
  int reach = (int) fmin (fmax (IMAGE_SHARE * axis, IMAGE_BINS), (double) self->count - 1 - axis);
  int first = reach / 8, half = reach / 2;
  gsize faded = (gsize) (FADED_SHARE * axis_hz / self->cell_hz);

  for (int i = first; i + RIPPLE_BINS < reach; i++) {
    double a = level_at (self, axis - i - RIPPLE_BINS) - level_at (self, axis - i);
    double b = level_at (self, axis + i + RIPPLE_BINS) - level_at (self, axis + i);

    product += a * b;
    lower += a * a;
    upper += b * b;
  }
  for (int i = half; i < reach; i++)
    weaker += (level_at (self, axis - i) - level_at (self, axis + i)) / (reach - half);
  return weaker > IMAGE_DB &&
      product >
      fmax (IMAGE_CORRELATION, IMAGE_DEVIATIONS / sqrt (reach - first)) * sqrt (lower * upper) &&
      (faded + 3 > self->cell_count ||
          self->above[faded] < median_between (self, 0.8 * axis_hz, 0.9 * axis_hz) - FADED_DB) &&
      is_filled (self, 1.15 * axis_hz < self->top_hz ? 1.1 * axis_hz : axis_hz);
}

/* The lower rate about whose Nyquist frequency the spectrum is mirrored; or 0. An edge that lies
 * elsewhere says more of the audio than that does. */
static double
source_of_image (const Levels *self, double edge_hz)
{
  for (size_t i = 0; i < G_N_ELEMENTS (sources) && 1.06 * sources[i].rate < 2 * self->top_hz; i++) {
    double axis_hz = sources[i].rate / 2;

    if ((edge_hz == 0 || (edge_hz > 0.92 * axis_hz && edge_hz < 1.25 * axis_hz)) &&
        is_mirrored (self, axis_hz))
      return sources[i].rate;
  }
  return 0;
}

/* The verdict */

static Verdict
upsampled (double hz, const char *rest, double rate)
{
  return (Verdict){ g_strdup_printf ("Nothing above %.1f kHz%s: it looks upsampled from %g kHz",
                        hz / 1000, rest, rate / 1000),
    "upsampled" };
}

/* `cutoff_hz` is the measure, or 0 if that found none. */
static Verdict
classify (const Levels *self, double cutoff_hz)
{
  double depth_db = 0, steep_hz = find_steep_edge (self, &depth_db),
         edge_hz = steep_hz > 0 ? steep_hz : cutoff_hz;
  double shown_hz = fabs (cutoff_hz - edge_hz) < edge_hz / 10 ? cutoff_hz : edge_hz;
  double rate = source_of_image (self, steep_hz);

  if (rate > 0)
    return upsampled (rate / 2, " but a mirror image", rate);
  if (edge_hz == 0 || edge_hz > ANTI_ALIAS_SHARE * self->top_hz || !is_filled (self, edge_hz))
    return (Verdict){ 0 };

  gboolean is_near_mp3 = steep_hz > SHARED_FROM_HZ && steep_hz < SHARED_TO_HZ;

  if (is_near_mp3 && steep_hz > SHARED_FROM_HZ + SHARED_HZ_PER_DB * depth_db)
    return (Verdict){
      .text = g_strdup_printf (
          "Nothing above %.1f kHz: an edge that both MP3 and upsampling from 32 kHz leave",
          shown_hz / 1000)
    };
  if (!is_near_mp3 && (rate = source_of_edge (self, edge_hz, steep_hz > 0)) > 0)
    return upsampled (shown_hz, "", rate);
  if (steep_hz > 0 && steep_hz < HIGHEST_CODEC_HZ)
    return (Verdict){
      g_strdup_printf (
          "Nothing above %.1f kHz: a steep edge, as a lossy codec or a brick-wall filter leaves",
          shown_hz / 1000),
      "lossy"
    };
  return (Verdict){ 0 };
}

Verdict
cutoff_classify (const GstStructure *fields, guint channel)
{
  int rate = 0, bins = 0;

  if (!fields ||
      !gst_structure_get (fields, "rate", G_TYPE_INT, &rate, "bands", G_TYPE_INT, &bins, NULL) ||
      rate < 2 * LOWEST_EDGE_HZ)
    return (Verdict){ 0 };

  g_auto (Levels) levels =
      levels_of (message_floats (fields, "magnitude") + (gsize) channel * bins, bins, rate);
  double cutoff_hz = message_value (fields, "cutoff", channel);

  return classify (&levels, cutoff_hz < levels.top_hz ? cutoff_hz : 0);
}
