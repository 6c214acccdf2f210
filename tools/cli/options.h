/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command line. */
#pragma once

#include "properties.h"

#include "analysis/settings/measures.h"

typedef enum {
  MODE_REPORT,
  MODE_PICTURE,
  MODE_TABLE,
  MODE_VIDEO,
  MODE_PLAY
} Mode;

typedef struct {
  Mode mode;
  /* The pattern for output names, and its extension in lower case; NULL for a report or playing. */
  char *output, *extension;
  /* Which sound input; NULL for the default. */
  char *device;
  gboolean lists_devices, in_terminal;
  gboolean writes_text, no_clobber, microphone, wall_clock, compares, summary;
  /* 0 if the size is left open. */
  int width, height;
  /* `end` may be GST_CLOCK_TIME_NONE. */
  GstClockTime start, end;
  int track, jobs;
  /* The properties that were given, as fields. */
  GstStructure *analyser, *scope;
  /* What the analyser's properties come to: the rate that the analysis needs, or 0; that the audio
   * is to be loaded as Whisper loads it; that the user has left the channels to be mixed; and that
   * one is picked, or each is analysed. */
  int rate;
  gboolean as_whisper, mixes, counts_channels;
  /* The measures in force, and `message-pitch`. */
  R2MeasureSet measures;
  gboolean message_pitch;
  /* The measures that the last `measures=` named. */
  R2MeasureSet named;
  GPtrArray *inputs;
} Options;

/* `arguments` starts with the program's name. The program exits after --help and --version. */
gboolean options_parse (Options *options, char **arguments, GError **error);
void options_clear (Options *options);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)

gboolean options_want_transparency (const Options *options);
