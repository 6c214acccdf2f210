/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rows of --summary, as CSV or JSON Lines. */
#pragma once

#include <glib.h>

/* Cells by their columns' names. A column without one is empty, or null. */
typedef GHashTable Row;

Row *row_new (void);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Row, g_hash_table_unref)
/* Neither a number that is not finite nor NULL makes a cell. Text is any bytes, and is added to
 * what the cell holds. */
void row_set_number (Row *row, const char *column, double value);
void row_add_text (Row *row, const char *column, const char *text);

/* `columns` has commas between the names, and so is a CSV's header too. */
void row_write (Row *row, const char *columns, gboolean as_json, GString *out);
