/* An input, and what can be told of it before it is decoded. */
#pragma once

#include "mp3.h"

typedef struct {
  /* One of the two is NULL. */
  char *path, *uri;
  /* Open, if the file is a pipe or device; otherwise -1. */
  int descriptor;
  /* 0 if it is not known. */
  gsize bytes;
  gboolean truncated;
  /* It can only be understood from start to end. */
  gboolean is_sequential;
  /* Its demuxer's times are not to be trusted: for ADPCM, they come from a wrong rate of bytes. */
  gboolean has_false_times;
  Mp3Tag mp3;
} Source;

/* `name` is a file's if there is such a file, and otherwise may be a URI. */
gboolean source_open (Source *source, const char *name, GError **error);
void source_clear (Source *source);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Source, source_clear)

/* The file that `name` stands for, or NULL for a URI of another kind. */
char *source_path (const char *name);
