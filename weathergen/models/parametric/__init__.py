"""The parametric models of Buishand (2007, sections 2 and 3)."""
