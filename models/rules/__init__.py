"""Any shop under all its rules in CP-SAT: a frame of variables, and a function for each rule."""
