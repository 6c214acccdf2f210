/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tasks.h"
#include "cli/error.h"
#include "cli/target.h"
#include "input/input.h"

#include <gio/gio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
  Tasks *tasks;
  const int *interrupted;
  /* The output's name, split at each {}; NULL if nothing is written. */
  GStrv parts;
  gboolean is_resumable, share_output;
} Lister;

/* The folders that a walk is in. */
typedef struct Ancestor {
  const struct Ancestor *parent;
  const struct stat *status;
} Ancestor;

/* Inputs */

/* `name` is what {} stands for, and still has its extension. */
static void
add_task (Lister *self, const char *input, const char *name, const char *fault)
{
  const char *base = strrchr (name, '/') ? strrchr (name, '/') + 1 : name;
  const char *dot = strrchr (base, '.');
  g_autofree char *stem =
      g_strndup (name, dot && dot > base ? (gsize) (dot - name) : strlen (name));
  Task task = { g_strdup (input), self->parts && !fault ? g_strjoinv (stem, self->parts) : NULL,
    fault, self->is_resumable };

  g_array_append_val (self->tasks->list, task);
}

/* A name with an audio type is believed, so that a damaged file fails and is not passed over.
 * Playlists and scores have types of audio, and hold none. */
static gboolean
is_audio (const Lister *self, const char *path, const char *name)
{
  gboolean uncertain;
  g_autofree char *type = g_content_type_guess (name, NULL, 0, &uncertain);
  g_autoptr (GError) error = NULL;
  g_auto (Input) input = { 0 };

  if (g_regex_match_simple (
          "mpegurl|scpls|playlist|-pla$|asx$|xml$|midi$|xmf$|soundfont|correction$", type,
          G_REGEX_CASELESS, 0) ||
      (!uncertain &&
          (g_str_has_prefix (type, "image/") || g_content_type_is_a (type, "text/plain"))))
    return FALSE;
  return (g_str_has_prefix (type, "audio/") && *name != '.') ||
      input_open (&input, path, &(Request){ .track = 1, .interrupted = self->interrupted },
          GST_CLOCK_TIME_NONE, &error) ||
      (error->code != ERROR_UNKNOWN_FORMAT && error->code != ERROR_NO_AUDIO);
}

static int
by_name (const void *a, const void *b)
{
  return strcmp (*(const char *const *) a, *(const char *const *) b);
}

/* The first `top` bytes of `folder` are the folder that the user named, and a slash. */
static void
/* NOLINTNEXTLINE(misc-no-recursion) */
add_folder (Lister *self, const char *folder, size_t top, const Ancestor *ancestor)
{
  for (const Ancestor *each = ancestor->parent; each; each = each->parent)
    if (each->status->st_ino == ancestor->status->st_ino &&
        each->status->st_dev == ancestor->status->st_dev)
      return;

  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  GDir *entries = access (folder, X_OK) == 0 ? g_dir_open (folder, 0, NULL) : NULL;

  if (!entries) {
    add_task (self, folder, "", "the folder cannot be read");
    return;
  }
  for (const char *name; (name = g_dir_read_name (entries));)
    g_ptr_array_add (names, g_strdup (name));
  g_dir_close (entries);
  g_ptr_array_sort (names, by_name);
  for (guint i = 0; i < names->len && !g_atomic_int_get (self->interrupted); i++) {
    g_autofree char *path = g_build_filename (folder, names->pdata[i], NULL);
    struct stat status;
    gboolean exists = stat (path, &status) == 0;

    if (exists && S_ISDIR (status.st_mode))
      add_folder (self, path, top, &(Ancestor){ ancestor, &status });
    else if ((!exists || S_ISREG (status.st_mode)) && is_audio (self, path, names->pdata[i]))
      add_task (self, path, path + top, NULL);
    else
      self->tasks->not_audio++;
  }
}

static void
add_input (Lister *self, const char *input)
{
  g_autofree char *path = input_path (input);
  g_autofree char *address = path ? NULL : g_strndup (input, strcspn (input, "?#"));
  g_autofree char *name = g_path_get_basename (path ? path : address);
  guint before = self->tasks->list->len;
  struct stat status;

  if (g_str_equal (input, "-")) {
    add_task (self, input, "stdin", NULL);
  } else if (!path || stat (path, &status) != 0 || !S_ISDIR (status.st_mode)) {
    add_task (self, input, name, NULL);
  } else {
    g_autofree char *sample = g_build_filename (path, "x", NULL);

    self->is_resumable = TRUE;
    add_folder (self, path, strlen (sample) - 1, &(Ancestor){ NULL, &status });
    if (self->tasks->list->len == before)
      add_task (self, input, "", "the folder holds no audio files");
  }
}

/* Outputs */

/* A key that is equal for all names of one regular file or folder; NULL if there is none. "-" is
 * `standard`. */
static char *
identify (const char *path, int standard)
{
  struct stat status;

  if (!path || (g_str_equal (path, "-") ? fstat (standard, &status) : stat (path, &status)) != 0 ||
      !(S_ISREG (status.st_mode) || S_ISDIR (status.st_mode)))
    return NULL;
  return g_strdup_printf ("%" G_GINT64_MODIFIER "x:%" G_GINT64_MODIFIER "x",
      (guint64) status.st_dev, (guint64) status.st_ino);
}

/* A key that is equal for all names of one place, whether or not a file is there yet. */
static char *
place_of (const char *target)
{
  g_autofree char *path = target_resolve (target);
  g_autofree char *folder = g_path_get_dirname (path);
  g_autofree char *name = g_path_get_basename (path);
  g_autofree char *identity = identify (folder, -1);

  return identity ? g_strconcat (identity, "/", name, NULL) : g_canonicalize_filename (path, NULL);
}

static gboolean
check_targets (const Lister *self, const char *calibration, GError **error)
{
  g_autoptr (GHashTable) inputs = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GHashTable) writers = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  const GArray *list = self->tasks->list;
  const Task *tasks = (const Task *) list->data;
  char *calibration_identity = identify (calibration, -1);

  if (calibration_identity)
    g_hash_table_add (inputs, calibration_identity);
  for (guint i = 0; i < list->len; i++) {
    g_autofree char *path = tasks[i].input ? input_path (tasks[i].input) : NULL;
    char *identity = identify (path, STDIN_FILENO);

    /* An input that is not there yet must not come to be an output either. */
    if (identity || (path && !g_str_equal (path, "-")))
      g_hash_table_add (inputs, identity ? identity : place_of (path));
  }
  for (const Task *task = tasks; task < tasks + list->len; task++) {
    if (!task->target || g_str_equal (task->target, "/dev/null"))
      continue;

    g_autofree char *identity = identify (task->target, STDOUT_FILENO);
    g_autofree char *place = place_of (task->target);
    const char *other_input = g_hash_table_lookup (writers, place);

    if (other_input && !self->share_output)
      return FAIL (error, "%s and %s would both be written to %s%s", other_input, task->input,
          target_describe (task->target), self->parts[1] ? "" : "; put {} in the output's name");
    if (g_hash_table_contains (inputs, identity ? identity : place))
      return FAIL (error, "writing %s would replace an input", target_describe (task->target));
    g_hash_table_insert (writers, g_steal_pointer (&place), task->input);
  }
  return TRUE;
}

static void
clear_task (gpointer data)
{
  g_clear_pointer (&((Task *) data)->input, g_free);
  g_clear_pointer (&((Task *) data)->target, g_free);
}

static void
drop_those_done (Tasks *tasks)
{
  Task *list = (Task *) tasks->list->data;

  for (guint i = 0; i < tasks->list->len; i++) {
    Task task = list[i];

    list[i] = (Task){ 0 };
    if (task.target && !target_is_stream (task.target) &&
        g_file_test (task.target, G_FILE_TEST_IS_REGULAR)) {
      clear_task (&task);
      tasks->done_before++;
    } else {
      list[i - tasks->done_before] = task;
    }
  }
  g_array_set_size (tasks->list, tasks->list->len - tasks->done_before);
}

gboolean
tasks_list (Tasks *tasks, const Options *options, const int *interrupted, GError **error)
{
  g_auto (GStrv) parts = options->output ? g_strsplit (options->output, "{}", -1) : NULL;
  Lister self = { tasks, interrupted, parts, FALSE, options->compares || options->summary };

  *tasks = (Tasks){ .list = g_array_new (FALSE, FALSE, sizeof (Task)) };
  g_array_set_clear_func (tasks->list, clear_task);
  if (options->microphone)
    add_task (&self, NULL, "microphone", NULL);
  for (guint i = 0; i < options->inputs->len; i++) {
    self.is_resumable = options->no_clobber;
    add_input (&self, options->inputs->pdata[i]);
  }
  if (parts &&
      !check_targets (&self, gst_structure_get_string (options->analyser, "calibration"), error))
    return FALSE;
  /* The one table is not any task's to write. */
  for (guint i = 0; options->summary && i < tasks->list->len; i++)
    g_clear_pointer (&g_array_index (tasks->list, Task, i).target, g_free);
  if (options->no_clobber)
    drop_those_done (tasks);
  return TRUE;
}

void
tasks_clear (Tasks *tasks)
{
  g_clear_pointer (&tasks->list, g_array_unref);
}
