"""Linear and mixed-integer models of the problem, in scaled units."""
