"""Countries: codes, names, parts and predecessors."""
