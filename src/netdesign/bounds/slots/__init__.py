"""The bounds of a timetable, on slots of time."""
