/* gst-radix2 on many short clips, beside a shell loop over gst-launch-1.0. Both do one at a time.
 */
#include "timing.h"

#include <glib/gstdio.h>
#include <stdio.h>

#define CLIPS 1000

static double
shell (const char *line)
{
  return spawn ((const char *[]){ "sh", "-ec", line, NULL }, NULL);
}

int
main (void)
{
  g_autofree char *directory = g_dir_make_tmp (NULL, NULL);

  if (!directory || g_chdir (directory) != 0)
    return 2;
  shell ("sox -R -r 16000 -n -b 16 1.wav synth 3 pinknoise vol .5; for i in $(seq 2 " G_STRINGIFY (
      CLIPS) "); do cp 1.wav $i.wav; done");

  double ours = shell ("gst-radix2 -j 1 preset=whisper *.wav -o {}.npy");
  double loop = shell (
      "for f in *.wav; do gst-launch-1.0 -q filesrc location=$f ! decodebin ! radix2spectrum "
      "preset=whisper ! radix2enc format=npy ! filesink location=$f.npy; done");

  shell ("cmp 7.npy 7.wav.npy; rm *.wav *.npy");
  g_rmdir (directory);
  printf ("%d clips of 3 s to NPY: gst-radix2 %.2f s of CPU, a shell loop %.2f s\n", CLIPS, ours,
      loop);
  report_at_least ("gst-radix2, times faster than a loop over gst-launch-1.0", loop / ours, 5);
  return 0;
}
