/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* GLib builds its locks on futexes, which ThreadSanitizer cannot see. These wrappers stand in front
 * of GLib's functions and tell it what they order. g_once() has no wrapper, so what it guards reads
 * as a race: the plugin uses g_once_init_enter(). */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <gst/gst.h>
#include <sanitizer/tsan_interface.h>

#define EXPORT __attribute__ ((visibility ("default")))
#define REAL(name) ((__typeof__ (&(name))) dlsym (RTLD_NEXT, #name))

EXPORT void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

EXPORT void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
}

EXPORT void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

EXPORT gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  __tsan_release (mutex);
  gboolean signalled = REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return signalled;
}

/* A class is complete before anyone gets a reference to it. */
EXPORT gpointer
g_type_class_ref (GType type)
{
  static char classes;
  gpointer klass = REAL (g_type_class_ref) (type);

  __tsan_release (&classes);
  __tsan_acquire (&classes);
  return klass;
}

#undef g_once_init_enter
#undef g_once_init_leave

EXPORT gboolean
g_once_init_enter (volatile void *location)
{
  gboolean first = REAL (g_once_init_enter) (location);

  __tsan_acquire ((void *) location);
  return first;
}

EXPORT void
g_once_init_leave (volatile void *location, gsize result)
{
  __tsan_release ((void *) location);
  REAL (g_once_init_leave) (location, result);
}
