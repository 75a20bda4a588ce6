"""Documents for people to read, made from finished results.

A design or drought table comes in, and an HTML memo (`design`, `memo.html`) or a workbook (`workbook`) goes out; both
take their prose from `description`. A validation comes in, and an HTML page goes out (`validation`, `validation.html`).
`pages` renders the templates.
"""
