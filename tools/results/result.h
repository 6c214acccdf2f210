/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a job makes of its input: a report, a picture, a table, a video, or playing it. */
#pragma once

#include "plan.h"

#include "output/row.h"

typedef struct ResultKind ResultKind;

/* The first member of each kind's own structure. */
typedef struct {
  const ResultKind *kind;
  Plan plan;
} Result;

/* Any method but `plan` may be NULL. */
struct ResultKind {
  size_t size;
  /* Fills in the plan's branches and settings. */
  gboolean (*plan) (Result *result, GError **error);
  /* Before each input is fed. */
  gboolean (*begin) (Result *result, guint input, GError **error);
  /* An element's message. */
  void (*take) (Result *result, GstMessage *message);
  /* Writes the text for standard output, after `seconds` of audio. */
  void (*finish) (Result *result, double seconds, GString *out);
  /* Fills in the row of --summary, after `seconds` of audio. */
  void (*fill_row) (Result *result, double seconds, Row *row);
  void (*clear) (Result *result);
};

extern const ResultKind result_report, result_picture, result_table, result_video, result_play;

/* The names of the cells that a report with those options can fill, with a comma before each. */
void result_report_columns (const Options *options, GString *columns);

/* The result's pipeline is made, and not yet started. The result keeps the pointers. */
Result *result_new (const Options *options, const InputInfo *inputs, guint count, GError **error);
void result_free (Result *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Result, result_free)

static inline GstElement *
result_element (const Result *result, const char *name)
{
  return gst_bin_get_by_name (GST_BIN (result->plan.pipeline), name);
}
