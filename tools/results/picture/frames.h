/* Chooses the analysis for a picture, from the audio's length and the picture's size and style. */
#pragma once

#include "input/input.h"
#include "cli/options.h"

/* One input, unless they are compared. */
typedef struct {
  const Input *inputs;
  const char *const *names;
  guint count;
  /* This one is fed first, and then the others in order. */
  guint first;
} Picture;

static inline guint
picture_in_turn (guint first, guint turn)
{
  return turn == 0 ? first : turn <= first ? turn - 1 : turn;
}

/* What the user has set stays, and a preset is left to itself. */
void picture_suit (GstBin *pipeline, const Options *options, const Picture *picture, int rate);
