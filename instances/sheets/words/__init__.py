"""What the words in titles mean. The words themselves are tables of data."""
