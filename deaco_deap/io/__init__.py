"""Readers, writers, the catalogue of public instances, and checkpoints."""
