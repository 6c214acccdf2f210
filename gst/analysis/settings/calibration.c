/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "calibration.h"
#include "response.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <math.h>

/* A pipe or a device might never end, and could not be read again. */
static GArray *
read_points (const char *path, GError **error)
{
  g_autofree char *bytes = NULL;
  const char *fault = NULL;
  GStatBuf status;
  gsize count;

  if (g_stat (path, &status) != 0)
    fault = errno == ENOENT ? "there is no such file" : g_strerror (errno);
  else if (!S_ISREG (status.st_mode))
    fault = "it is not a regular file";
  else if (status.st_size > R2_CALIBRATION_MOST_BYTES)
    fault = "it is over 16 MiB";
  if (fault)
    g_set_error_literal (error, G_FILE_ERROR, G_FILE_ERROR_FAILED, fault);
  return !fault && g_file_get_contents (path, &bytes, &count, error)
      ? r2_response_parse (bytes, count, error)
      : NULL;
}

static guint
checksum_of (const GArray *points)
{
  g_autofree char *digest = g_compute_checksum_for_data (G_CHECKSUM_SHA256,
      (const guchar *) points->data, points->len * sizeof (R2Point));

  digest[8] = '\0';
  return MAX ((guint) g_ascii_strtoull (digest, NULL, 16), 1);
}

R2Calibration *
r2_calibration_load (const char *path)
{
  R2Calibration *calibration = g_atomic_rc_box_new0 (R2Calibration);
  g_autofree char *name = g_filename_display_name (path);
  g_autoptr (GError) error = NULL;

  calibration->path = g_strdup (path);
  calibration->points = read_points (path, &error);
  if (error)
    calibration->fault =
        g_strdup_printf ("The calibration file %s cannot be used: %s", name, error->message);
  else
    calibration->checksum = checksum_of (calibration->points);
  return calibration;
}

R2Calibration *
r2_calibration_ref (R2Calibration *calibration)
{
  return calibration ? g_atomic_rc_box_acquire (calibration) : NULL;
}

static void
clear (gpointer data)
{
  R2Calibration *calibration = data;

  g_free (calibration->path);
  g_free (calibration->fault);
  g_clear_pointer (&calibration->points, g_array_unref);
}

void
r2_calibration_unref (R2Calibration *calibration)
{
  if (calibration)
    g_atomic_rc_box_release_full (calibration, clear);
}

double
r2_calibration_gain (const R2Calibration *calibration, double hz)
{
  if (!calibration)
    return 1;

  const R2Point *low = (const R2Point *) calibration->points->data;
  const R2Point *high = low + calibration->points->len - 1;

  hz = CLAMP (hz, low->hz, high->hz);
  while (high - low > 1) {
    const R2Point *middle = low + (high - low) / 2;

    *(middle->hz <= hz ? &low : &high) = middle;
  }
  return pow (10,
      -(low->db + (high->db - low->db) * log (hz / low->hz) / log (high->hz / low->hz)) / 10);
}
