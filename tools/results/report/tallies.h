/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sums up the measures of a stream's results in words, in memory that does not grow. */
#pragma once

#include "output/row.h"
#include "results/plan.h"

typedef struct Tallies Tallies;

/* Adds the branches and analysers that `measures` need. */
Tallies *tallies_plan (Plan *plan, R2MeasureSet measures);
void tallies_free (Tallies *self);

/* Takes whichever of the measures a message has. */
void tallies_add (Tallies *self, GstMessage *message);
/* A line for each measure, and for each channel that is analysed by itself, but for EBU R 128's. */
void tallies_write (const Tallies *self, double seconds, GString *out);

/* The first channel's figures; and their columns' names, with a comma before each. */
void tallies_fill_row (const Tallies *self, Row *row);
void tallies_name_columns (R2MeasureSet measures, GString *columns);
