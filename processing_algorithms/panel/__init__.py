"""The dock “DEPM survey”, which leads from a sheet to a report. It holds no statistics."""
