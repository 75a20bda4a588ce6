"""The machine: safe files, threads and clusters, memory, the compile cache and random streams."""
