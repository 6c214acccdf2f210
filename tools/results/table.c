/* CSV, JSON Lines or NPY: the results as the element gives them. */
#include "result.h"

static gboolean
plan_table (Result *result, GError **error)
{
  Plan *plan = &result->plan;

  plan_add_branch (plan, "radix2spectrum name=analyser ! radix2enc name=encoder");
  settings_need (plan_add_settings (plan, "analyser", "radix2spectrum", plan->options->analyser),
      "output=buffers");
  settings_need (plan_add_settings (plan, "encoder", "radix2enc", NULL), "format=%s",
      plan->options->extension);
  return TRUE;
}

const ResultKind result_table = { .size = sizeof (Result), .plan = plan_table };
