"""Where a survey was: its stations, frame, transects, boundary, tiles and grid."""
