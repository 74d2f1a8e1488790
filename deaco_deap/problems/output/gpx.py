"""Routes as GPX 1.1, for navigation devices."""

import re
from typing import Any
from xml.etree import ElementTree

from ...io.files.text import Text
from ..geometry.antimeridian import wrap

_SPACE = "http://www.topografix.com/GPX/1/1"


def write(problem: Any, journeys: dict[str, list[int]]) -> bytes:
    root = ElementTree.Element("gpx", version="1.1", creator="deaco-deap", xmlns=_SPACE)
    latitudes = problem.coordinates[:, 0]
    # The schema takes -180 but not 180, which rounding to the written digits can also give.
    longitudes = wrap(problem.coordinates[:, 1]).round(7)
    longitudes[longitudes >= 180] = -180
    for title, nodes in journeys.items():
        route = ElementTree.SubElement(root, "rte")
        ElementTree.SubElement(route, "name").text = _name(title)
        for node in nodes:
            point = ElementTree.SubElement(
                route, "rtept", lat=f"{latitudes[node]:.7f}", lon=f"{longitudes[node]:.7f}"
            )
            ElementTree.SubElement(point, "name").text = _name(problem.labels[node])
    ElementTree.indent(root)
    content: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return content + b"\n"


def read(problem: Any, text: Text) -> dict[str, list[int]]:
    position = {_name(label): i for i, label in enumerate(problem.labels)}
    try:
        routes = ElementTree.fromstring(text.content).iterfind("{*}rte")
        return {
            route.findtext("{*}name") or f"#{i}": [
                position[point.findtext("{*}name", "")] for point in route.iterfind("{*}rtept")
            ]
            for i, route in enumerate(routes)
        }
    except ElementTree.ParseError as error:
        raise text.error(error.position[0], f"not valid GPX ({error})") from None
    except KeyError as error:
        raise text.error(None, f"there is no place {error}") from None


def _name(label: object) -> str:
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", str(label))  # XML cannot hold these
