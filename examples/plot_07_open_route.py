"""
An open route from a CSV file
=============================

From Lisbon to Helsinki through all the other stops, in great-circle kilometres. The command is
``deaco solve stops.csv --start Lisbon --end Helsinki --output route.csv``.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt

import deaco_deap as deaco

STOPS = """\
city,lat,lon
Amsterdam,52.4,4.9
Berlin,52.5,13.4
Bern,46.9,7.4
Budapest,47.5,19.0
Copenhagen,55.7,12.6
Dublin,53.3,-6.3
Helsinki,60.2,24.9
Lisbon,38.7,-9.1
London,51.5,-0.1
Madrid,40.4,-3.7
Oslo,59.9,10.8
Paris,48.9,2.4
Prague,50.1,14.4
Riga,56.9,24.1
Rome,41.9,12.5
Stockholm,59.3,18.1
Warsaw,52.2,21.0
Zagreb,45.8,16.0
"""

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "stops.csv")
    path.write_text(STOPS)
    problem = deaco.load(path, start="Lisbon", end="Helsinki")

result = deaco.solve(problem, seed=1)
print(f"{result.cost:,.0f} km:", ", ".join(result.labels))

deaco.plot.tour(problem, result)
plt.show()
