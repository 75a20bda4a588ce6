"""The stream of simulated chunks, its CF metadata, and the watch for implausible days."""
