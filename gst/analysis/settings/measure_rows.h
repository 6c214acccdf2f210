/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of measures. Whoever includes it defines
 *
 *     R2_MEASURE (constant, name, family, quantity, summary, blurb)
 *
 * where the constant lacks its R2_, the family its r2_family_, and so on. Columns come in this
 * order, and the first 32 rows are the bits of the `measures` property; so a new row goes at the
 * end. */

/* clang-format off */
R2_MEASURE (SPECTRUM, "spectrum", spectrum, MAGNITUDE, MEAN,
    "The value of each frequency band, which messages call 'magnitude'")
R2_MEASURE (LEVEL, "level", level, DB, MEAN,
    "dB of everything in the frequency range; a full-scale sine is 0")
R2_MEASURE (PEAK_FREQUENCY, "peak-frequency", peak, HZ, JOINED,
    "Hz of the strongest peak")
R2_MEASURE (PEAK_MAGNITUDE, "peak-magnitude", peak, MAGNITUDE, JOINED,
    "Level of the strongest peak, in dB unless the units property says otherwise")
R2_MEASURE (PITCH, "pitch", pitch, PITCH, SPREAD,
    "Hz of the fundamental; 0 if there is none")
R2_MEASURE (PITCH_CONFIDENCE, "pitch-confidence", pitch, SHARE, SPREAD,
    "How nearly the sound repeats, from 0 to 1")
R2_MEASURE (NOTE, "note", pitch, NOTE, SPREAD,
    "The pitch as a MIDI number, with 69 at reference-pitch; 0 if there is none")
R2_MEASURE (CENTROID, "centroid", shape, HZ, SPREAD,
    "Spectral centroid in Hz: the mean frequency, weighted by magnitude")
R2_MEASURE (BANDWIDTH, "bandwidth", shape, HZ, SPREAD,
    "Spectral bandwidth in Hz: the spread of the magnitudes about the centroid")
R2_MEASURE (ROLLOFF, "rolloff", shape, HZ, SPREAD,
    "Spectral roll-off in Hz: 85% of the magnitudes' sum lies below it")
R2_MEASURE (FLATNESS, "flatness", shape, SHARE, SPREAD,
    "Spectral flatness: the power's geometric over its arithmetic mean, from 0 for a tone up to 1")
R2_MEASURE (CUTOFF, "cutoff", cutoff, HZ, JOINED,
    "Hz above which a lossy codec or upsampling has left nothing; else the top of the range")
R2_MEASURE (ONSET, "onset", onset, EVENT, COUNT,
    "0, or the strength, up to 1, of a note or hit that begins in the result")
R2_MEASURE (LAEQ, "laeq", sound, SOUND, MEAN,
    "A-weighted mean sound level, in dB")
R2_MEASURE (LCEQ, "lceq", sound, SOUND, MEAN,
    "C-weighted mean sound level, in dB")
R2_MEASURE (LZEQ, "lzeq", sound, SOUND, MEAN,
    "Unweighted mean sound level, in dB")
R2_MEASURE (LAFMAX, "lafmax", sound, SOUND, GREATEST,
    "The result's greatest A-weighted Fast level, in dB")
R2_MEASURE (LASMAX, "lasmax", sound, SOUND, GREATEST,
    "The result's greatest A-weighted Slow level, in dB")
R2_MEASURE (LCPEAK, "lcpeak", sound, SOUND, GREATEST,
    "C-weighted peak, in dB")
R2_MEASURE (LA10, "la10", sound, SOUND, JOINED,
    "A-weighted Fast level that is exceeded for 10% of the time, in dB")
R2_MEASURE (LA90, "la90", sound, SOUND, JOINED,
    "A-weighted Fast level that is exceeded for 90% of the time, in dB")
R2_MEASURE (BEAT, "beat", beat, EVENT, COUNT,
    "0, or a confidence, up to 1, if a beat falls in the result")
R2_MEASURE (TEMPO, "tempo", beat, TEMPO, SPREAD,
    "Beats per minute of the last several seconds; 0 if there is no pulse")
R2_MEASURE (SAMPLE_PEAK, "sample-peak", sample_peak, SAMPLE_PEAK, GREATEST,
    "The greatest sample, in dBFS")
R2_MEASURE (TRUE_PEAK, "true-peak", sample_peak, TRUE_PEAK, GREATEST,
    "The greatest peak, between the samples too (ITU-R BS.1770), in dBTP")
R2_MEASURE (LUFS_M, "lufs-m", loudness, LOUDNESS, GREATEST,
    "The result's greatest momentary (400 ms) loudness of EBU R 128, in LUFS")
R2_MEASURE (LUFS_S, "lufs-s", loudness, LOUDNESS, GREATEST,
    "The result's greatest short-term (3 s) loudness, in LUFS")
R2_MEASURE (LUFS_I, "lufs-i", loudness, LOUDNESS, JOINED,
    "Gated integrated loudness since the stream's start, a seek or a reset, in LUFS")
R2_MEASURE (LRA, "lra", loudness, LOUDNESS_RANGE, JOINED,
    "Loudness range since the stream's start, a seek or a reset, in LU")
R2_MEASURE (RMS, "rms", sample_peak, RMS, MEAN,
    "The samples' mean square in dBFS, as the level element's; a full-scale sine is -3.01")
R2_MEASURE (THD, "thd", distortion, DISTORTION, TONE,
    "Total harmonic distortion, in dB relative to the strongest tone; 0 if there is no tone")
R2_MEASURE (THD_N, "thd-n", distortion, DISTORTION, TONE,
    "Harmonic distortion plus noise, in dB relative to the strongest tone; 0 if there is no tone")
R2_MEASURE (LEADING_SILENCE, "leading-silence", silence, SECONDS, SILENCE,
    "Seconds from the result's start to its first sound")
R2_MEASURE (TRAILING_SILENCE, "trailing-silence", silence, SECONDS, SILENCE,
    "Seconds for which there has been no sound at the result's end")
R2_MEASURE (CORRELATION, "correlation", correlation, CORRELATION, JOINED,
    "Phase correlation of the first two channels, from -1 for opposite phase to 1 for mono")
R2_MEASURE (CLIPPED, "clipped", clipped, SAMPLES, JOINED,
    "How many samples are at or beyond their format's full scale")
/* clang-format on */

#undef R2_MEASURE
