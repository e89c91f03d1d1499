"""Plans from outside: a job order that was typed, or a file that `solve` wrote and someone may have edited."""
