"""Documents for people to read, made from finished results.

A design or drought table comes in, and an HTML memo (`design`, `memo.html`) or a workbook (`workbook`) goes out; both
take their prose from `description`. A validation comes in, and an HTML page goes out (`validation`, `validation.html`).
A record comes in, and its page goes out (`record`, `record.html`). `notebook` shows any of them in Jupyter.
`pages` renders the templates.
"""
