"""The problem protocol and the built-in problems. Nothing here knows a loop."""
