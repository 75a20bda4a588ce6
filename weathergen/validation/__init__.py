"""Validation: could the record pass for one of the generator's simulated records?

Fitted generators come in, and a verdict for each statistic goes out. `statistics`, `variables` and `hours` define the
statistics, `comparing` computes them on the record and on simulated records with the same dates and gaps, and `verdict`
judges the difference. The HTML page is made in `reports`.
"""
