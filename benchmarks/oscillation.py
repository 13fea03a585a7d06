#!/usr/bin/env python3
"""Prints the mean, amplitude and frequency of each column of a probe's or a force's file, over its last stretch."""

import argparse
from pathlib import Path

from measure import column

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", type=Path)
parser.add_argument("--last", type=float, default=1.0, help="the length of the stretch")
options = parser.parse_args()

times = column(options.file, "time")
start = next(index for index, time in enumerate(times) if time >= times[-1] - options.last)
for title in options.file.read_text().partition("\n")[0].split(",")[1:]:
    samples = list(zip(times[start:], column(options.file, title)[start:], strict=True))
    low, high = min(value for _, value in samples), max(value for _, value in samples)
    mean = (high + low) / 2
    pairs = zip(samples, samples[1:], strict=False)
    rises = [t + (later - t) * (mean - a) / (b - a) for (t, a), (later, b) in pairs if a < mean <= b]
    frequency = f", frequency {(len(rises) - 1) / (rises[-1] - rises[0]):.4g}" if len(rises) > 1 else ""
    print(f"{title}: {mean:.5g} ± {(high - low) / 2:.5g}{frequency}")
