"""The value of one cell: a blank, a number, a unit, a time or an angle."""
