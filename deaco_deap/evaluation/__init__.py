"""All between a proposed solution and its cost: budget, cache, history, journal and executors."""
