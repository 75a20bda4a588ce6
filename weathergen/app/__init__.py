"""The page of `weathergen app`: uploads and choices come in, and the library's results and files go out.

It computes nothing. `server` listens, and `guard` checks every request. `page` lays out the controls, with `fields` for
the library's declared options, and `tab` answers them for one browser tab. The choices make a `request`, which
`jobs` puts to the library in a `worker` process, and which also gives the command and the scenario file.
"""
