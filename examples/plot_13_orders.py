"""
From a spreadsheet of orders to a plan
======================================

Twenty shops each want a delivery within two hours of the day. Four vans carry 40 crates each.
"""

import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import xlsxwriter

import deaco_deap as deaco

# %%
# First, make up the workbook that an office would have.

rng = np.random.default_rng(3)
folder = tempfile.TemporaryDirectory()
path = Path(folder.name, "orders.xlsx")
with xlsxwriter.Workbook(path) as book:
    sheet = book.add_worksheet("Monday")
    sheet.write_row(0, 0, ["name", "lat", "lon", "quantity", "opens", "closes", "service (min)"])
    sheet.write_row(1, 0, ["Depot", 52.1, 5.1, 0, "07:30", "17:00", 0])
    for shop in range(1, 21):
        place, hour = (52.1, 5.1) + rng.uniform(-0.2, 0.2, 2) * (1, 1.6), rng.integers(8, 14)
        order = [int(rng.integers(3, 10)), f"{hour}:00", f"{hour + 2}:00", 15]
        sheet.write_row(shop + 1, 0, [f"Shop {shop}", *place, *order])

# %%
# Then load it with the fleet, and solve. Times are minutes from midnight.

problem = deaco.load(path, capacity=40, vehicles=4, depot="Depot", speed=40)
folder.cleanup()
result = deaco.solve(problem, seed=1)
for visit in problem.timetable(result.solution):
    hours, minutes = divmod(round(visit.arrival), 60)
    print(f"van {visit.vehicle}: {hours:02}:{minutes:02} {visit.label}, waits {visit.wait:.0f} min")

deaco.plot.solution(problem, result)
plt.show()
