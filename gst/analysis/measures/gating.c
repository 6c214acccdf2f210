/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "gating.h"

#include "analysis/settings/measures.h"

#include <math.h>

#define CLASSES_PER_LU 20
#define INTEGRATED_GATE_LU (-10)
#define RANGE_GATE_LU (-20)
#define RANGE_FROM 0.1
#define RANGE_TO 0.95

static double
place_of (double power)
{
  return CLASSES_PER_LU * (10 * log10 (power + DBL_MIN) - R2_ABSOLUTE_GATE_LUFS);
}

static void
add (R2Blocks *blocks, R2Blocks more)
{
  blocks->count += more.count;
  blocks->power += more.power;
}

void
r2_gating_add (R2Gating *gating, double power)
{
  double place = place_of (power);
  int index = (int) CLAMP (place, 0, R2_LOUDNESS_CLASSES - 1);

  if (place <= 0)
    return;
  add (&gating->all, (R2Blocks){ 1, power });
  add (&gating->classes[index], (R2Blocks){ 1, power });
  gating->highest = MAX (gating->highest, index);
}

/* The blocks that are no more than that far below the mean of all. Out of line, gcc would
 * keep the sums in memory. */
static inline R2Blocks
pass (const R2Gating *gating, double gate_lu)
{
  double gate = gating->all.power / MAX (gating->all.count, 1) * pow (10, gate_lu / 10);
  int first = (int) CLAMP (place_of (gate), 0, gating->highest);
  R2Blocks passed = { 0, 0 };

  first += gating->classes[first].power < gate * gating->classes[first].count;
  for (int i = first; i <= gating->highest; i++)
    add (&passed, gating->classes[i]);
  return passed;
}

double
r2_gating_integrate (const R2Gating *gating)
{
  R2Blocks passed = pass (gating, INTEGRATED_GATE_LU);

  return passed.count > 0 ? passed.power / passed.count : 0;
}

/* The power of the block that has that many above it. */
static double
power_below (const R2Gating *gating, double above)
{
  const R2Blocks *blocks = &gating->classes[gating->highest];

  for (; blocks->count <= above; blocks--)
    above -= blocks->count;
  return blocks->power / blocks->count;
}

double
r2_gating_range (const R2Gating *gating)
{
  double last = pass (gating, RANGE_GATE_LU).count - 1;

  return last < 0 ? 0
                  : 10 *
          log10 (power_below (gating, last - round (RANGE_TO * last)) /
              power_below (gating, last - round (RANGE_FROM * last)));
}
