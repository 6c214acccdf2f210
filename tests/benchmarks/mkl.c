/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mkl.h"

#include <gmodule.h>

/* The values of MKL's DFTI interface. */
enum {
  DFTI_CONJUGATE_EVEN_STORAGE = 10,
  DFTI_PLACEMENT = 11,
  DFTI_REAL = 33,
  DFTI_COMPLEX_COMPLEX = 39,
  DFTI_NOT_INPLACE = 44
};

typedef struct {
  void *descriptor, *in, *out;
} Job;

/* Each returns 0 for success. */
static struct {
  long (*create[2]) (void **descriptor, int domain, long size);
  long (*set) (void *descriptor, int parameter, ...);
  long (*commit) (void *descriptor);
  long (*forward) (void *descriptor, void *in, ...);
  long (*destroy) (void **descriptor);
} dfti;

static void
find (GModule *module, const char *name, void *function)
{
  if (!g_module_symbol (module, name, function))
    g_error ("%s", g_module_error ());
}

const char *
peer_mkl_load (void)
{
  static char version[200];
  g_autofree char *path = g_build_filename (g_getenv ("MKLROOT"), "lib", "libmkl_rt", NULL);
  GModule *module = g_module_open (g_getenv ("MKLROOT") ? path : "libmkl_rt", G_MODULE_BIND_LOCAL);
  void (*get_version) (char *text, int bytes);

  if (!module)
    return NULL;
  g_setenv ("MKL_THREADING_LAYER", "SEQUENTIAL", TRUE);
  find (module, "DftiCreateDescriptor_s_1d", &dfti.create[R2_SINGLE]);
  find (module, "DftiCreateDescriptor_d_1d", &dfti.create[R2_DOUBLE]);
  find (module, "DftiSetValue", &dfti.set);
  find (module, "DftiCommitDescriptor", &dfti.commit);
  find (module, "DftiComputeForward", &dfti.forward);
  find (module, "DftiFreeDescriptor", &dfti.destroy);
  find (module, "MKL_Get_Version_String", &get_version);
  get_version (version, sizeof version - 1);
  return g_strchomp (version);
}

static void
run (void *data)
{
  Job *job = data;

  dfti.forward (job->descriptor, job->in, job->out);
}

Contender
peer_mkl_start (size_t size, R2Precision precision, void *in, void *out)
{
  Job *job = g_memdup2 (&(Job){ NULL, in, out }, sizeof (Job));

  if (dfti.create[precision](&job->descriptor, DFTI_REAL, (long) size) ||
      dfti.set (job->descriptor, DFTI_PLACEMENT, DFTI_NOT_INPLACE) ||
      dfti.set (job->descriptor, DFTI_CONJUGATE_EVEN_STORAGE, DFTI_COMPLEX_COMPLEX) ||
      dfti.commit (job->descriptor))
    g_error ("MKL made no plan of size %zu", size);
  return (Contender){ .run = run, .data = job };
}

void
peer_mkl_finish (const Contender *contender)
{
  dfti.destroy (&((Job *) contender->data)->descriptor);
  g_free (contender->data);
}
