"""A preset's own choice of a parameter."""


class Tuned(float):
    """An F or CR that adapts, although it is bound to an operator. One that a user binds holds."""

    __slots__ = ()
