"""What people and programs write in a cell that has no value."""

_WORDS = ("n/a", "n.a.", "n.a", "none", "null")

# "NA" and "Nan" are names too, so they are blanks only where a value is expected.
NO_NAME = frozenset(
    {"", "-", "--", "---", "–", "—", "nan", "NaN", "NaT", "<NA>", "N/a"}
    | {spelling for word in _WORDS for spelling in (word, word.upper(), word.capitalize())}
)
NO_VALUE = NO_NAME | {"NA", "na", "Nan", "NAN"}
