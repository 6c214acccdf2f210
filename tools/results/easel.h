/* Stands between a picture's analyser and its scope, to make one picture of several streams, or of
 * a style that moves. */
#pragma once

#include "results/picture/frames.h"

/* With `names`, a line for each, the streams that follow each other become channels. None may have
 * more bands than the first, and above its own it is blank. If it `is_still`, all results fall in
 * one video frame. It lasts as long as the scope. */
void easel_add (GstElement *scope, const Picture *picture, const char *names, gboolean is_still);
