/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A job's pipeline, and the settings of its elements. */
#pragma once

#include "cli/options.h"
#include "input/feed.h"

#define FOREVER "interval=18446744073709551615"
/* One result, even if the input has gaps. */
#define ACROSS_GAPS "alignment-threshold=18446744073709551615"

/* What an input says of itself. */
typedef struct {
  const char *name, *description;
  GstAudioInfo info;
  /* May be GST_CLOCK_TIME_NONE. */
  GstClockTime duration;
  /* The input is the microphone, a pipe or a URI. */
  gboolean is_live;
  Coding coding;
} InputInfo;

/* The settings of one element. */
typedef struct {
  const char *name;
  /* Owned by the pipeline; NULL if the plan has a fault. */
  GstElement *element;
  /* The properties that the user set; may be NULL. */
  const GstStructure *chosen;
} Settings;

typedef struct {
  const Options *options;
  /* There is one input, unless inputs are compared. `first_input` has the highest rate, and is fed
   * first. */
  const InputInfo *inputs;
  guint count, first_input;
  /* The rate at which `first_input` is analysed. */
  int rate;

  /* The pipeline is made of branches, and has Settings for their elements. */
  GstElement *pipeline;
  Branch branches[MOST_BRANCHES];
  guint branch_count;
  GPtrArray *settings;
  /* NULL, or why a branch could not be made. */
  GError *fault;
  /* Atomic: the job's flag, once the job is under way. */
  const int *interrupted;
  /* An element prints a false alarm as it finishes. */
  gboolean prints_false_error;
} Plan;

/* The plan keeps the pointers. */
void plan_init (Plan *plan, const Options *options, const InputInfo *inputs, guint count);
void plan_clear (Plan *plan);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Plan, plan_clear)

/* The rate at which an input is analysed; and the input that is fed in that turn. */
int plan_rate_of (const Plan *plan, guint input);
guint plan_input_in_turn (const Plan *plan, guint turn);
gboolean plan_resamples (const Plan *plan);

/* The audio goes into the line's open sink pad, resampled if it has to be. An output's bytes come
 * from its open source pad. */
void plan_add_branch (Plan *plan, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* Gives a branch's element the `chosen` properties. The plan keeps both pointers. */
Settings *plan_add_settings (Plan *plan, const char *name, const GstStructure *chosen);
/* A branch that is one radix2spectrum, and its settings. */
Settings *plan_add_analyser (Plan *plan, const char *name, const GstStructure *chosen);
/* NULL if there is no such element. */
Settings *plan_settings (const Plan *plan, const char *name);

/* Both setters take NAME=VALUE, with spaces between several. A default leaves alone what the user
 * set, and forcing overrides it. */
void settings_set_default (Settings *settings, const char *format, ...) G_GNUC_PRINTF (2, 3);
void settings_force (Settings *settings, const char *format, ...) G_GNUC_PRINTF (2, 3);
/* The analyser takes `measures` and no others. */
void settings_force_measures (Settings *analyser, R2MeasureSet measures);
gboolean settings_are_chosen (const Settings *settings, const char *name);
/* The values in force so far, as g_object_get() gives them. */
#define SETTINGS_GET(settings, ...) \
  ((settings)->element ? g_object_get ((settings)->element, __VA_ARGS__, NULL) : (void) 0)
