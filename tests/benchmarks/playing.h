/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Timing elements in whole pipelines, on the file audio.wav in the current directory. */
#pragma once

#include <glib.h>

#define SECONDS 600
#define SLOW_ROUNDS 3
#define READ "filesrc location=audio.wav ! wavparse ! "

/* Returns the CPU seconds from start to end. Unless `lateness` is NULL, it gets each message's
 * error in ms. */
double play (const char *description, GArray *lateness);
/* Makes the file, of pink noise in S16. */
void write_noise (int rate, int channels);
double play_file (const char *element);
/* Best CPU seconds of ours and of a peer (which may be NULL), each less that of identity. */
void beyond_identity (const char *ours, const char *peer, double *ours_seconds,
    double *peer_seconds);
double times_cheaper (const char *ours, const char *peer);
