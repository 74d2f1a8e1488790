"""What a table's column names mean."""

import re

_SPELLINGS = {
    "x": "x xcoord xcoordinate coordx xpos posx east easting",
    "y": "y ycoord ycoordinate coordy ypos posy north northing",
    "z": "z zcoord zcoordinate coordz zpos posz",
    "lat": "lat latitude latitud latitudine breite breitengrad stoplat gpslat latdeg "
    "decimallatitude",
    "lon": "lon lng long longitude longitud longitudine länge längengrad stoplon gpslon gpslng "
    "londeg decimallongitude",
    "id": "id no nr number stopid cityid nodeid node index code",
    "name": "name label stop city place location stopname cityname town site customer",
}
_ROLES = {word: role for role, words in _SPELLINGS.items() for word in words.split()}


def role(cell: str) -> str | None:
    """The meaning of a column name, whatever its case, punctuation or unit in brackets."""
    plain = re.sub(r"[(\[].*", "", cell[:80].lower())
    return _ROLES.get(re.sub(r"[\W_]|(?<=[ _])(?:deg|degrees|dd|m|km|mm)\s*$", "", plain))


def names_coordinates(cells: list[str]) -> bool:
    roles = set(map(role, cells[:500]))
    return {"x", "y"} <= roles or {"lat", "lon"} <= roles
