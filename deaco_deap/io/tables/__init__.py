"""A table as a grid, the roles of its columns, and what they hold."""
