"""Running a fitted generator. A `Fit`, a length and a seed come in, and a stream of chunks of days or hours goes out.

`stream` is the run itself. `cf` holds the variables' CF names and units, `evaporation` adds PET, with `stand_ins`
for what a record lacks, and `plausibility` warns of days with more rain than is physically possible.
"""
