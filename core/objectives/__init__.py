"""What is minimised: a file for each term, and the weighted sums of terms."""
