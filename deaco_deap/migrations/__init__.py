"""Upgrades of what earlier releases stored, as it opens or enters a run.

``paths`` has the modules that pickles name, ``teams`` their pheromone and memory, and
``checkpoints`` the versions of that format.
"""
