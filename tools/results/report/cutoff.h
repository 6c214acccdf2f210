/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the top of a spectrum tells of the audio's origin. A codec leaves a steep edge, wherever its
 * bit rate puts it. A resampler leaves an edge just below half of the old rate, or a mirror image
 * above that. */
#pragma once

#include "results/plan.h"

typedef struct {
  /* "Nothing above ...", or NULL. */
  char *text;
  /* "lossy" or "upsampled"; NULL if the spectrum shows neither, or cannot tell them apart. */
  const char *origin;
} Verdict;

/* Adds the analyser "cutoff", which posts one message. */
void cutoff_plan (Plan *plan);
/* `fields` are those of the message from the analyser "cutoff", or NULL. */
Verdict cutoff_classify (const GstStructure *fields, guint channel);

static inline void
verdict_clear (Verdict *verdict)
{
  g_free (verdict->text);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Verdict, verdict_clear)
