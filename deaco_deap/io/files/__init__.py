"""Bytes as text, and atomic writes."""
