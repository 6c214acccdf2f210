# SPDX-License-Identifier: LGPL-2.1-or-later
"""The values of GObject's enums and flags, with any version of PyGObject."""
import enum

from gi.repository import GObject


def members(value, table):
    """Since 3.52 the types are Python's own enums. Before that they had a table."""
    return type(value) if isinstance(value, enum.Enum) else getattr(value, table).values()


def choices(value):
    """The number of each nick that this value's type has, in order; none if it is no enum or flags.

    Of flags, only the single bits.
    """
    if isinstance(value, GObject.GEnum):
        return {each.value_nick: int(each) for each in sorted(members(value, "__enum_values__"))}
    if isinstance(value, GObject.GFlags):
        return {each.first_value_nick: int(each)
                for each in sorted(members(value, "__flags_values__")) if each.bit_count() == 1}
    return {}
