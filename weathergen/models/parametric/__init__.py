"""The parametric models of Buishand (2007, sections 2 and 3), which fill independent blocks of days with rain.

One station's record, or given parameters, come in, and a `ParametricFit` (`model`) goes out. Each season has a
distribution of the number of wet days in a block (`occurrence`) and one of their amounts (`amounts`). `blocks` lays the
blocks on the calendar and simulates them.
"""
