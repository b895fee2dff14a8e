"""Times `netdesign.read` beside the library that reads the same file alone. Each is a process of its own."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 3
WRITE = """
import sys, numpy as np, pandas as pd
path, lanes = sys.argv[1], int(sys.argv[2])
rng, lane = np.random.default_rng(0), np.arange(lanes)
arcs = pd.DataFrame({
    "from": [f"Warehouse {at}" for at in lane % 100],
    "to": [f"Customer {at}" for at in lane // 100],
    "fixed_cost": rng.integers(0, 5000, lanes),
    "unit_cost": rng.uniform(1, 500, lanes).round(2),
    "capacity": rng.integers(100, 900, lanes),
})
demands = pd.DataFrame({"origin": "Warehouse 0", "destination": arcs["to"].unique(), "demand": 5})
if path.endswith(".xlsx"):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        arcs.to_excel(book, sheet_name="arcs", index=False)
        demands.to_excel(book, sheet_name="demands", index=False)
else:
    arcs.to_csv(f"{path}/arcs.csv", index=False)
    demands.to_csv(f"{path}/demands.csv", index=False)
"""
OURS = "import sys, netdesign; netdesign.read(sys.argv[1])"
PANDAS = "import sys, pandas; [pandas.read_csv(f'{sys.argv[1]}/{name}.csv') for name in ('arcs', 'demands')]"
OPENPYXL = "import sys, openpyxl; [list(own.values) for own in openpyxl.load_workbook(sys.argv[1], True, False, True)]"


def measured(script: str, path: Path) -> tuple[float, float]:
    """The median seconds, and the peak memory in MB."""
    seconds = []
    for _ in range(REPEATS):
        began, process = time.perf_counter(), subprocess.Popen([sys.executable, "-c", script, path])
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds), usage.ru_maxrss / 1024


for lanes, name, library in ((250_000, "", PANDAS), (2_500_000, "", PANDAS), (100_000, "lanes.xlsx", OPENPYXL)):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-c", WRITE, Path(folder, name), str(lanes)], check=True)
        ours, theirs = (measured(script, Path(folder, name)) for script in (OURS, library))
    figures = f"{ours[0]:.2f} s, {ours[1]:.0f} MB; the library {theirs[0]:.2f} s, {theirs[1]:.0f} MB"
    print(f"{lanes:,} lanes in {name or 'CSV'}: {figures}; {ours[0] / theirs[0]:.1f} times")
