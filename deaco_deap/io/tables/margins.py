"""What surrounds a table's data: titles, comments and empty margins."""

from .cells import Row, count_values
from .choices import HeaderTest
from .sheets import Sheet

TOP = 50  # rows in which a header is looked for


def is_data(row: Row) -> bool:
    return count_values(row.cells[:8]) >= min(2, len(row.cells))


def trimmed(sheet: Sheet, is_header: HeaderTest) -> Sheet:
    """Drop comment lines, empty cells that end a row, and empty columns on the left."""
    for row in sheet.rows:
        while not row.cells[-1]:
            row.cells.pop()
    rows = _without_comments(sheet.rows, is_header)
    margin = 0
    while (
        rows
        and not any(row.cells[0] for row in rows if len(row.cells) > 1)
        and len(rows[-1].cells) > 1
    ):
        rows = [Row(row.line, row.cells[1:] or row.cells) for row in rows]
        margin += 1
    return sheet._replace(rows=rows, margin=margin)


def _without_comments(rows: list[Row], is_header: HeaderTest) -> list[Row]:
    kept = []
    width = 0  # of the header, once that is passed
    for at, row in enumerate(rows):
        first = row.cells[0]
        if first == "#" and len(row.cells) > len(rows[-1].cells):
            row = Row(row.line, row.cells[1:])
        elif first.startswith(("#", "```")) and not is_header(row.cells):
            # An order may be called #1001, and a formula may have given #N/A.
            attached = first[1:2].strip() and (is_data(row) or 1 < len(row.cells) <= width)
            if not attached:
                continue
        if not width and at < TOP and is_header(row.cells):
            width = len(row.cells)
        kept.append(row)
    return kept


def header_at(rows: list[Row], is_header: HeaderTest) -> int | None:
    """The position of the header. Of one that is two rows high, that of the lower."""
    at = next((at for at, row in enumerate(rows[:TOP]) if is_header(row.cells)), None)
    if at is not None and at + 1 < len(rows) and rows[at + 1].cells[0] == rows[at].cells[0]:
        below = rows[at + 1]
        return at + 1 if is_header(below.cells) and not count_values(below.cells) else at
    return at
