"""Peaks-over-threshold analysis of a station's record, which `weathergen tail` prints. It needs no generator.

A `Sample` of daily values or undated peaks comes in, with `TailSettings`. A `TailAnalysis` goes out: the threshold, the
fitted GPD, return levels with confidence intervals, and reasons for doubt. Start at `station`; `batch` does many.
"""
