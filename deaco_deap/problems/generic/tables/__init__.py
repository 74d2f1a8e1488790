"""Tables with a row for each call: the history of an earlier run, and a lab's sheet."""
