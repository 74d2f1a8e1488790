"""The decorators that make a numba kernel, and the cache of its machine code."""
