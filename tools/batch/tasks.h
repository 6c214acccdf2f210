/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What there is to do: each input, with folders opened up, and the name of its output. */
#pragma once

#include "cli/options.h"

typedef struct {
  /* NULL for the microphone; and NULL if nothing is written. */
  char *input, *target;
  /* Why the task cannot be done, or NULL. */
  const char *fault;
  /* The task may be done again with --no-clobber, which takes any output to be whole. */
  gboolean is_resumable;
} Task;

typedef struct {
  GArray *list;
  /* Left out: files in folders that are not audio, and inputs whose outputs exist. */
  guint not_audio, done_before;
} Tasks;

/* Fails if two outputs would be one file, or an output the same file as an input. */
gboolean tasks_list (Tasks *tasks, const Options *options, const int *interrupted, GError **error);
void tasks_clear (Tasks *tasks);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Tasks, tasks_clear)
