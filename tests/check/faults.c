/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A library to preload into gst-radix2, which stands for file systems that a test cannot mount.
 * RADIX2_FAULT=quota reports a full quota as a written file is closed; RADIX2_FAULT=mounted refuses
 * to replace a file. With RADIX2_FAULT=openssl, FFmpeg says that it was built with OpenSSL. With
 * RADIX2_FAULT=stuck, GStreamer's wavparse never returns from a file's header. With
 * RADIX2_FAULT=contended, GLib's functions that take a lock set errno, as they do if they must
 * wait. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int
is_asked_for (const char *fault)
{
  const char *asked = getenv ("RADIX2_FAULT");

  return asked && strcmp (asked, fault) == 0;
}

const char *avformat_configuration (void);

__attribute__ ((visibility ("default"))) const char *
avformat_configuration (void)
{
  const char *(*real) (void) =
      (const char *(*) (void) ) dlsym (RTLD_NEXT, "avformat_configuration");

  return is_asked_for ("openssl") ? "--enable-openssl" : real ();
}

int gst_riff_parse_file_header (void *element, void *buffer, void *type);

/* The library comes with the plugin, where RTLD_NEXT does not look. */
__attribute__ ((visibility ("default"))) int
gst_riff_parse_file_header (void *element, void *buffer, void *type)
{
  int (*real) (void *, void *, void *) = (int (*) (void *, void *,
      void *)) dlsym (dlopen ("libgstriff-1.0.so.0", RTLD_LAZY), "gst_riff_parse_file_header");

  while (is_asked_for ("stuck"))
    pause ();
  return real (element, buffer, type);
}

unsigned g_quark_from_static_string (const char *string);

__attribute__ ((visibility ("default"))) unsigned
g_quark_from_static_string (const char *string)
{
  unsigned (*real) (const char *) =
      (unsigned (*) (const char *)) dlsym (RTLD_NEXT, "g_quark_from_static_string");
  unsigned quark = real (string);

  errno = is_asked_for ("contended") ? EAGAIN : errno;
  return quark;
}

void *g_byte_array_sized_new (unsigned size);

__attribute__ ((visibility ("default"))) void *
g_byte_array_sized_new (unsigned size)
{
  void *(*real) (unsigned) = (void *(*) (unsigned) ) dlsym (RTLD_NEXT, "g_byte_array_sized_new");
  void *array = real (size);

  errno = is_asked_for ("contended") ? EAGAIN : errno;
  return array;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
__attribute__ ((visibility ("default"))) int
close (int descriptor)
{
  int (*real) (int) = (int (*) (int)) dlsym (RTLD_NEXT, "close");
  struct stat status;
  int fails = is_asked_for ("quota") && (fcntl (descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY &&
      fstat (descriptor, &status) == 0 && S_ISREG (status.st_mode) && status.st_size > 0;
  int result = real (descriptor);

  errno = fails ? EDQUOT : errno;
  return fails ? -1 : result;
}

__attribute__ ((visibility ("default"))) int
rename (const char *from, const char *to)
{
  if (!is_asked_for ("mounted"))
    return renameat (AT_FDCWD, from, AT_FDCWD, to);
  errno = EBUSY;
  return -1;
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
