"""CSV, XLSX and ODS files as pages of cells."""
