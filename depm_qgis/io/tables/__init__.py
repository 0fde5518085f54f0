"""From a page of cells to a table with typed columns."""
