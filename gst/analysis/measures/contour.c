#include "contour.h"

#include <math.h>

#define OCTAVE_JUMP_COST 0.5
#define VOICING_COST 0.2

static guint
best_of (const R2ContourFrame *frame)
{
  guint best = 0;

  for (guint i = 1; i < frame->count; i++)
    best = frame->totals[i] > frame->totals[best] ? i : best;
  return best;
}

void
r2_contour_extend (R2Contour *contour, double weight)
{
  static const R2ContourFrame nothing = { .count = 0 };
  const R2ContourFrame *last =
      contour->count ? r2_contour_frame (contour, contour->count - 1) : &nothing;
  R2ContourFrame *frame = r2_contour_frame (contour, contour->count++);
  double lead = last->totals[best_of (last)];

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
