"""Output: simulations, design storms, fitted models and tables of results come in, and files go out.

`series.write` saves a simulation in one of `series.FORMATS`, each of which has a module here. To add a format:

1. Write a module with `size(simulation)`, which estimates the bytes and refuses what the format cannot hold, and
   `write(simulation, path, progress)`, which goes through `simulation.chunks()`. `swmm` is the shortest example.
   `forcing` has what the formats of hydrologic models share, and `text` turns arrays into lines quickly.
2. If the format leaves variables out, add `describe(simulation)`, so that the JSON beside it lists only the others.
3. Add a `Format` to `series.FORMATS`, and pass it any `describe`. Unless it sets `holds_realizations`, your `write`
   must make a folder of several realizations, as `forcing.by_realization` does. `series.write` sees to overwriting,
   partial files and design storms. A format of maps sets `layouts`, and its chunks are then on the grid.
4. Name it in the help of `--format` (`cli.options`), in the docstring of `series.write` and in docs/output.md. Test it
   in `tests/writers/`, where `engines.py` has the smallest models for the real engines.

`swat_generator` adds the weather generator table to the files for SWAT+, from the figures of `swat_statistics`.
`tables` and `workbook` save tables of results, `grid` and `wording` prepare them for reading, and `saved_model` saves
and loads a fitted generator.
"""
