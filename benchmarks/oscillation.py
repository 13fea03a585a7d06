#!/usr/bin/env python3
"""Prints the mean, amplitude and frequency of each column of a probe's or a force's CSV file, near the end time."""

import argparse
import math
from dataclasses import dataclass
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


@dataclass
class Oscillation:
    # The mean is taken midway between the extremes.
    mean: float
    amplitude: float
    # This is NaN if the signal has not risen through its mean twice.
    frequency: float


def last_oscillation(file: Path, title: str, duration: float) -> Oscillation:
    """Analyses the last `duration` of one column of a file."""
    times = read_column(file, "time")
    all_samples = zip(times, read_column(file, title), strict=True)
    samples = [(time, value) for time, value in all_samples if time >= times[-1] - duration]
    lowest = min(value for _, value in samples)
    highest = max(value for _, value in samples)
    mean = (highest + lowest) / 2
    crossings = upward_crossings(samples, mean)
    frequency = (len(crossings) - 1) / (crossings[-1] - crossings[0]) if len(crossings) > 1 else math.nan
    return Oscillation(mean, (highest - lowest) / 2, frequency)


def print_oscillations(file: Path, duration: float) -> None:
    header = file.read_text().partition("\n")[0]
    for title in header.split(",")[1:]:
        found = last_oscillation(file, title, duration)
        frequency = "" if math.isnan(found.frequency) else f", frequency {found.frequency:.4g}"
        print(f"{title}: {found.mean:.5g} ± {found.amplitude:.5g}{frequency}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=existing_path)
    parser.add_argument("--last", type=float, default=1.0, help="how much time to analyse, counted back from the end")
    options = parser.parse_args()
    print_oscillations(options.file, options.last)


if __name__ == "__main__":
    main()
