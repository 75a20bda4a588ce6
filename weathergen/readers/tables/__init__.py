"""Finding a table, and understanding its dates, numbers, units and columns."""
