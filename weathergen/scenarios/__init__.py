"""Climate changes, and studies that run many of them from one file."""
