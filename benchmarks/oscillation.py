#!/usr/bin/env python3
"""Prints the mean, amplitude and frequency of each column of a probe's or a force's CSV file, near the end time."""

import argparse
from itertools import pairwise
from pathlib import Path

from measure import existing_path, read_column


def upward_crossings(samples: list[tuple[float, float]], level: float) -> list[float]:
    """Returns the times at which a signal rises through a level, by linear interpolation between its samples."""
    crossings = []
    for (time, value), (next_time, next_value) in pairwise(samples):
        if value < level <= next_value:
            crossings.append(time + (next_time - time) * (level - value) / (next_value - value))
    return crossings


def print_oscillations(file: Path, duration: float) -> None:
    """Analyses the last `duration` of the file. The mean is taken midway between the extremes."""
    times = read_column(file, "time")
    header = file.read_text().partition("\n")[0]
    for title in header.split(",")[1:]:
        all_samples = zip(times, read_column(file, title), strict=True)
        samples = [(time, value) for time, value in all_samples if time >= times[-1] - duration]
        lowest = min(value for _, value in samples)
        highest = max(value for _, value in samples)
        mean = (highest + lowest) / 2
        line = f"{title}: {mean:.5g} ± {(highest - lowest) / 2:.5g}"
        crossings = upward_crossings(samples, mean)
        if len(crossings) > 1:
            line += f", frequency {(len(crossings) - 1) / (crossings[-1] - crossings[0]):.4g}"
        print(line)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=existing_path)
    parser.add_argument("--last", type=float, default=1.0, help="how much time to analyse, counted back from the end")
    options = parser.parse_args()
    print_oscillations(options.file, options.last)


if __name__ == "__main__":
    main()
