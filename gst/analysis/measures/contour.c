/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "contour.h"

#include <math.h>

#define OCTAVE_JUMP_COST 0.5
#define VOICING_COST 0.3
/* A note rings on while its energy falls over this many frames, and its period holds. */
#define RINGING_FRAMES 6
#define RINGING_SHARE 0.98
#define PERIOD_DRIFT 0.015
/* If the match at a shorter lag rises from the one to the other in that time, a new note has come,
 * and has some frames to take over. */
#define RIVAL_BEFORE 0.7
#define RIVAL_AFTER 0.94
#define LEAP_FRAMES 30
#define RINGING_BONUS 0.01

static guint
best_of (const R2ContourFrame *frame)
{
  guint best = 0;

  for (guint i = 1; i < frame->count; i++)
    best = frame->totals[i] > frame->totals[best] ? i : best;
  return best;
}

/* The odd partials of a plucked string may fade first, and leave only its octave. It is still the
 * same note, so while it rings its period pays no penalty for being a multiple. */
static void
favour_ringing (R2Contour *contour, R2ContourFrame *frame)
{
  const R2ContourFrame *earlier = r2_contour_frame (contour, contour->count - RINGING_FRAMES);
  const R2Repeat *note = r2_contour_choice (contour, contour->count - RINGING_FRAMES);

  for (guint i = 1; i < frame->count; i++) {
    R2Repeat *repeat = &frame->candidates[i];

    if (fabs (repeat->samples - note->samples) > PERIOD_DRIFT * note->samples)
      continue;
    if (note->rival < RIVAL_BEFORE && repeat->rival > RIVAL_AFTER)
      contour->settled = contour->count + LEAP_FRAMES;
    if (contour->count >= contour->settled && frame->energy < RINGING_SHARE * earlier->energy &&
        repeat->rival > RIVAL_AFTER)
      repeat->score = repeat->match + RINGING_BONUS;
  }
}

void
r2_contour_extend (R2Contour *contour, double weight)
{
  static const R2ContourFrame nothing = { .count = 0 };
  const R2ContourFrame *last =
      contour->count ? r2_contour_frame (contour, contour->count - 1) : &nothing;
  R2ContourFrame *frame = r2_contour_frame (contour, contour->count);
  double lead = last->totals[best_of (last)];

  if (contour->count >= RINGING_FRAMES)
    favour_ringing (contour, frame);
  contour->count++;
  for (guint i = 0; i < frame->count; i++) {
    double best = last->count ? -INFINITY : 0;

    frame->octaves[i] = i ? log2 (frame->candidates[i].samples) : 0;
    for (guint k = 0; k < last->count; k++) {
      double cost = i && k ? OCTAVE_JUMP_COST * fabs (frame->octaves[i] - last->octaves[k])
          : i || k         ? VOICING_COST
                           : 0;
      double total = last->totals[k] - lead - weight * cost;

      frame->sources[i] = (guint8) (total > best ? k : frame->sources[i]);
      best = MAX (best, total);
    }
    frame->totals[i] = best + frame->candidates[i].score;
  }
}

const R2Repeat *
r2_contour_choice (R2Contour *contour, gint64 index)
{
  guint choice = best_of (r2_contour_frame (contour, contour->count - 1));

  for (gint64 at = contour->count - 1; at > index; at--)
    choice = r2_contour_frame (contour, at)->sources[choice];
  return &r2_contour_frame (contour, index)->candidates[choice];
}
