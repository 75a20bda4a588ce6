"""Climate changes: what they ask for, how they are delivered, and factors from climate models."""
