"""What a shop is made of: jobs, stages and machines, their numbers in whole ticks, and working hours."""
