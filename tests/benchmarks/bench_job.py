"""Raster to styled GeoPackage, against OpenTURNS: `python bench_job.py PEERS_PYTHON FOLDER [CROSS_SECTIONS ...]`.

Each run is the command line in a process of its own, so that its memory can be told.
"""

import os
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import rasterio
from bench_form import by_openturns, cases
from dikelens.core import save_study
from long_dike import CELL, HALF_WIDTH, TILE, write_study


def run(study, **variables):
    """Seconds, and the peak of memory [GB]."""
    command = [Path(sys.executable).with_name("dikelens"), "assess", study]
    start = time.perf_counter()
    process = subprocess.Popen(
        command, env={**os.environ, **variables}, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"`dikelens assess {study}` failed.")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def unpacking(tile):
    """Seconds a cross-section for GDAL alone to unpack the cells from the far shore to 150 m behind the dike."""
    start = time.perf_counter()
    with rasterio.open(tile) as raster:
        raster.read(1, window=((round((HALF_WIDTH - 150) / CELL), raster.height), (0, raster.width)))
    return (time.perf_counter() - start) / (TILE / 100)


def against_openturns(python, label, count, study, **variables):
    """Seconds a cross-section. OpenTURNS runs before and after, since a shared machine changes its pace."""
    before = by_openturns(python, cases(10))[1][1]
    seconds, memory = run(study, **variables)
    solve, each = (before + by_openturns(python, cases(10))[1][1]) / 2, seconds / count
    print(f"{count} cross-sections, {label}: {seconds:.0f} s, {memory:.2f} GB", end="; ")
    print(f"{each * 1e3:.1f} ms or {each / solve:.1f} OpenTURNS solves of {solve * 1e3:.2f} ms each", flush=True)
    return each


if __name__ == "__main__":
    python, folder, first = sys.argv[1], Path(sys.argv[2]).resolve(), {}
    for count in map(int, sys.argv[3:] or [1200]):
        study, cache = folder / f"dike_{count}.dikelens", folder / "cache"
        save_study(write_study(folder, count), study, folder / "results.gpkg")
        measure = partial(against_openturns, python, count=count, study=study, DIKELENS_CACHE=str(cache))
        shutil.rmtree(cache, ignore_errors=True)
        first[count] = measure("first run")
        if count // 10 in first:
            print(f"That is {first[count] / first[count // 10]:.2f} times linear from {count // 10}")
        if count <= 1200:
            measure("rerun")
            shutil.rmtree(cache)
            measure("one thread", DIKELENS_THREADS="1")
            least = min(unpacking(tile) for tile in sorted(folder.glob("tile_*.tif"))[:9])
            print(f"Unpacking the raster alone takes one core {least * 1e3:.1f} ms a cross-section")
