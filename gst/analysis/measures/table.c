/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "table.h"
#include "families.h"

/* clang-format off */
const R2Measure r2_measures[] = {
  { "spectrum", NULL, 0, R2_QUANTITY_MAGNITUDE, R2_SUMMARY_MEAN,
    "The bands" },
  { "level", &r2_family_level, R2_LEVEL, R2_QUANTITY_DB, R2_SUMMARY_MEAN,
    "dB of everything in the frequency range; a full-scale sine is 0" },
  { "peak-frequency", &r2_family_peak, R2_PEAK_FREQUENCY, R2_QUANTITY_HZ, R2_SUMMARY_JOINED,
    "Hz of the strongest peak" },
  { "peak-magnitude", &r2_family_peak, R2_PEAK_MAGNITUDE, R2_QUANTITY_MAGNITUDE, R2_SUMMARY_JOINED,
    "That peak's level, in units" },
  { "pitch", &r2_family_pitch, R2_PITCH, R2_QUANTITY_PITCH, R2_SUMMARY_SPREAD,
    "Hz of the fundamental; 0 if there is none" },
  { "pitch-confidence", &r2_family_pitch, R2_PITCH_CONFIDENCE, R2_QUANTITY_SHARE, R2_SUMMARY_SPREAD,
    "How nearly the sound repeats, from 0 to 1" },
  { "note", &r2_family_pitch, R2_NOTE, R2_QUANTITY_NOTE, R2_SUMMARY_SPREAD,
    "The pitch as a MIDI number, with 69 at reference-pitch; 0 if there is none" },
  { "centroid", &r2_family_shape, R2_CENTROID, R2_QUANTITY_HZ, R2_SUMMARY_SPREAD,
    "Hz of the magnitudes' centre" },
  { "bandwidth", &r2_family_shape, R2_BANDWIDTH, R2_QUANTITY_HZ, R2_SUMMARY_SPREAD,
    "Hz of their spread about it" },
  { "rolloff", &r2_family_shape, R2_ROLLOFF, R2_QUANTITY_HZ, R2_SUMMARY_SPREAD,
    "Hz below which 85% of them lie" },
  { "flatness", &r2_family_shape, R2_FLATNESS, R2_QUANTITY_SHARE, R2_SUMMARY_SPREAD,
    "The power's geometric mean over its arithmetic mean; near 0 for a tone" },
  { "cutoff", &r2_family_cutoff, R2_CUTOFF, R2_QUANTITY_HZ, R2_SUMMARY_JOINED,
    "Hz at which the spectrum falls off a cliff and stays down; else the top of the range" },
  { "onset", &r2_family_onset, R2_ONSET, R2_QUANTITY_EVENT, R2_SUMMARY_COUNT,
    "0, or the strength, up to 1, of a note or hit that begins in the result" },
  { "laeq", &r2_family_sound, R2_LAEQ, R2_QUANTITY_SOUND, R2_SUMMARY_MEAN,
    "A-weighted mean sound level, in dB" },
  { "lceq", &r2_family_sound, R2_LCEQ, R2_QUANTITY_SOUND, R2_SUMMARY_MEAN,
    "C-weighted mean sound level, in dB" },
  { "lzeq", &r2_family_sound, R2_LZEQ, R2_QUANTITY_SOUND, R2_SUMMARY_MEAN,
    "Unweighted mean sound level, in dB" },
  { "lafmax", &r2_family_sound, R2_LAFMAX, R2_QUANTITY_SOUND, R2_SUMMARY_GREATEST,
    "Greatest A-weighted Fast level, in dB" },
  { "lasmax", &r2_family_sound, R2_LASMAX, R2_QUANTITY_SOUND, R2_SUMMARY_GREATEST,
    "Greatest A-weighted Slow level, in dB" },
  { "lcpeak", &r2_family_sound, R2_LCPEAK, R2_QUANTITY_SOUND, R2_SUMMARY_GREATEST,
    "C-weighted peak, in dB" },
  { "la10", &r2_family_sound, R2_LA10, R2_QUANTITY_SOUND, R2_SUMMARY_JOINED,
    "A-weighted Fast level that is exceeded for 10% of the time, in dB" },
  { "la90", &r2_family_sound, R2_LA90, R2_QUANTITY_SOUND, R2_SUMMARY_JOINED,
    "A-weighted Fast level that is exceeded for 90% of the time, in dB" },
  { "beat", &r2_family_beat, R2_BEAT, R2_QUANTITY_EVENT, R2_SUMMARY_COUNT,
    "0, or a confidence, up to 1, if a beat falls in the result" },
  { "tempo", &r2_family_beat, R2_TEMPO, R2_QUANTITY_TEMPO, R2_SUMMARY_SPREAD,
    "Beats per minute of the last several seconds; 0 if there is no pulse" },
  { "sample-peak", &r2_family_sample_peak, R2_SAMPLE_PEAK, R2_QUANTITY_SAMPLE_PEAK,
    R2_SUMMARY_GREATEST,
    "The greatest sample, in dBFS" },
  { "true-peak", &r2_family_sample_peak, R2_TRUE_PEAK, R2_QUANTITY_TRUE_PEAK, R2_SUMMARY_GREATEST,
    "The peak between the samples too, in dBTP" },
  { "lufs-m", &r2_family_loudness, R2_LUFS_M, R2_QUANTITY_LOUDNESS, R2_SUMMARY_GREATEST,
    "Greatest momentary (400 ms) loudness of EBU R 128, in LUFS" },
  { "lufs-s", &r2_family_loudness, R2_LUFS_S, R2_QUANTITY_LOUDNESS, R2_SUMMARY_GREATEST,
    "Greatest short-term (3 s) loudness, in LUFS" },
  { "lufs-i", &r2_family_loudness, R2_LUFS_I, R2_QUANTITY_LOUDNESS, R2_SUMMARY_JOINED,
    "Gated integrated loudness of the programme so far, in LUFS" },
  { "lra", &r2_family_loudness, R2_LRA, R2_QUANTITY_LOUDNESS_RANGE, R2_SUMMARY_JOINED,
    "Loudness range of the programme so far, in LU" },
  { "rms", &r2_family_sample_peak, R2_RMS, R2_QUANTITY_RMS, R2_SUMMARY_MEAN,
    "The samples' mean square in dBFS, as the level element's; a full-scale sine is -3.01" },
  { "thd", &r2_family_distortion, R2_THD, R2_QUANTITY_DISTORTION, R2_SUMMARY_TONE,
    "The harmonics in the frequency range, in dB relative to the strongest tone; 0 if there is none" },
  { "thd-n", &r2_family_distortion, R2_THD_N, R2_QUANTITY_DISTORTION, R2_SUMMARY_TONE,
    "Everything in the frequency range but that tone, in dB relative to it; 0 if there is none" },
  { NULL, NULL, 0, 0, 0, NULL },
};
/* clang-format on */

G_STATIC_ASSERT (G_N_ELEMENTS (r2_measures) - 1 <= R2_MOST_MEASURES);

guint
r2_measures_parse (const char *names)
{
  g_auto (GStrv) words = g_strsplit_set (names, "+,", -1);
  guint measures = 0;

  for (char **word = words; *word; word++) {
    guint row = 0;

    while (r2_measures[row].name && !g_str_equal (r2_measures[row].name, *word))
      row++;
    if (!r2_measures[row].name)
      return 0;
    measures |= 1U << row;
  }
  return measures;
}

const R2Measure *
r2_measures_column (guint measures, guint column)
{
  for (measures &= ~R2_SPECTRUM; column > 0 && measures; column--)
    measures &= measures - 1;
  return measures ? &r2_measures[__builtin_ctz (measures)] : NULL;
}

char *
r2_level_unit (R2Quantity quantity, const char *base, R2Weighting weighting)
{
  static const char *const letters[] = { "", "(A)", "(C)" };
  static const char *const units[R2_QUANTITIES] = { [R2_QUANTITY_SAMPLE_PEAK] = "dBFS",
    [R2_QUANTITY_RMS] = "dBFS",
    [R2_QUANTITY_TRUE_PEAK] = "dBTP",
    [R2_QUANTITY_LOUDNESS] = "LUFS",
    [R2_QUANTITY_LOUDNESS_RANGE] = "LU",
    [R2_QUANTITY_TEMPO] = "BPM" };

  base = quantity == R2_QUANTITY_DISTORTION ? "dB" : base;
  return units[quantity]
      ? g_strdup (units[quantity])
      : g_strconcat (base, quantity == R2_QUANTITY_SOUND ? "" : letters[weighting], NULL);
}

gboolean
r2_measures_read_bins (guint measures)
{
  for (guint row = 0; r2_measures[row].name; row++)
    if ((measures >> row & 1) && (!r2_measures[row].family || r2_measures[row].family->observe))
      return TRUE;
  return FALSE;
}

gboolean
r2_measures_are_sound_levels (guint measures)
{
  for (guint row = 1; r2_measures[row].name; row++)
    if ((measures >> row & 1) && r2_measures[row].family->is_of_microphone)
      return TRUE;
  return FALSE;
}

gboolean
r2_measures_hear_the_mix (guint measures)
{
  for (guint row = 0; r2_measures[row].name; row++)
    if ((measures >> row & 1) && (row == 0 || r2_measures[row].family->hearing == R2_HEARS_THE_MIX))
      return TRUE;
  return FALSE;
}
