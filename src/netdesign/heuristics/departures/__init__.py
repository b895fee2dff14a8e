"""The search for timetables, in which a departure has a window and no time."""
