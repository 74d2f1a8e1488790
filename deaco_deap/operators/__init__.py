"""Toolbox operators. They see matrices and the problem protocol, never a kind of problem."""
