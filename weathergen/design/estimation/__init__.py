"""Return levels and their confidence intervals, which every design question needs.

A `Request` comes in: a fitted generator, the totals to take and the return periods. `Levels` go out for each method:
the generator's `simulation`, its `exact` distribution where it has one, and the `classical` GEV and Gumbel fits to the
observed maxima.
"""
