"""Setting Monte Carlo results beside the figures that a paper prints."""

import tomllib
from pathlib import Path

import numpy as np
from shared import print_table

STANDARD_ERRORS = 3.5


def printed(paper, table):
    tables = tomllib.loads(Path(__file__).with_name("tail_papers.toml").read_text())
    return [line.split() for line in tables[paper][f"table_{table}"].strip().splitlines()]


def draw_gpd(rng, shape, scale, size):
    depth = rng.standard_exponential(size)
    return scale * (np.expm1(shape * depth) / shape if shape else depth)


def rounded(values, step):
    return np.round(values / step) * step


def mean_of(samples):
    """The mean of each column, and its standard error; NaN rows are failed fits."""
    count = (~np.isnan(samples)).sum(axis=0)
    return np.stack([np.nanmean(samples, axis=0), np.nanstd(samples, axis=0) / np.sqrt(count)], axis=-1)


def rms_of(samples):
    square = mean_of(samples**2)
    root = np.sqrt(square[..., 0])
    return np.stack([root, square[..., 1] / (2 * root)], axis=-1)


def compare(title, headers, labels, ours, theirs, effort):
    """Print "ours (paper)", bold where they differ by more than the paper's rounding and both Monte Carlo errors.

    ours: rows of (value, standard error). effort: our number of samples over the paper's.
    """
    rows, off, total = [], 0, 0
    for label, our_row, their_row in zip(labels, ours, theirs, strict=True):
        cells = []
        for (value, error), text in zip(our_row, their_row, strict=True):
            if text == "-":
                cells.append("")
                continue
            digits = len(text.partition(".")[2])
            allowed = 0.5001 * 10.0**-digits + STANDARD_ERRORS * error * np.sqrt(1 + effort)
            differs = not abs(value - float(text)) <= allowed
            cell = f"{round(value, digits) + 0:.{digits}f} ({text})"
            cells.append(f"**{cell}**" if differs else cell)
            off, total = off + differs, total + 1
        rows.append([label, *cells])
    print(f"### {title}\n\n{total - off} of {total} cells agree.\n")
    print_table(headers, rows)
