/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "network.h"

#include <libavutil/avstring.h>

/* FFmpeg's OpenSSL back end takes a trusted certificate for any host at all: before version 8
 * always, and in 9.0 still if the host is a numeric address, to which any server can redirect.
 * Mbed TLS does not know the system's certificates. */
static gboolean
verifies_servers (void)
{
  return !g_regex_match_simple ("--enable-(openssl|mbedtls)", avformat_configuration (), 0, 0);
}

/* The options hold for redirections too. */
static void
add_options (AVDictionary **options)
{
  const char *chosen = g_getenv ("SSL_CERT_FILE");

  av_dict_set (options, "tls_verify", "1", 0);
  av_dict_set (options, "ca_file", chosen && *chosen ? chosen : NULL, 0);
}

/* A protocol that is forbidden is an invalid argument. */
static int
remember_status (Network *self, int status)
{
  self->lacks_tls |= status == AVERROR (EINVAL) && !verifies_servers ();
  return status;
}

int
network_open (Network *self, const char *uri, Timeout *timeout)
{
  AVDictionary *options = NULL;

  *self = (Network){ .timeout = timeout };
  add_options (&options);
  av_dict_set (&options, "protocol_blacklist", verifies_servers () ? NULL : "tls", 0);

  int status = avio_open2 (&self->io, uri, AVIO_FLAG_READ,
      &(AVIOInterruptCB){ timeout_should_abort, timeout }, &options);

  av_dict_free (&options);
  return remember_status (self, status);
}

/* Once packets come, a live playlist that only repeats itself is no progress. */
static int
open_segment (AVFormatContext *format, AVIOContext **io, const char *uri, int flags,
    AVDictionary **options)
{
  Network *self = format->opaque;
  AVDictionary *own = NULL;

  if (!self->has_begun)
    timeout_restart (self->timeout);
  add_options (options ? options : &own);

  int status = self->default_io_open (format, io, uri, flags, options ? options : &own);

  av_dict_free (&own);
  self->lost_a_segment |= status < 0 && status != AVERROR_EXIT;
  return remember_status (self, status);
}

gboolean
network_attach (Network *self, AVFormatContext *format, const AVInputFormat *kind)
{
  self->default_io_open = format->io_open;
  format->opaque = self;
  format->io_open = open_segment;
  format->protocol_blacklist = verifies_servers () ? NULL : av_strdup ("tls");
  self->lacks_tls |= av_match_name (kind->name, "dash,concat,imf");
  return !self->lacks_tls;
}
