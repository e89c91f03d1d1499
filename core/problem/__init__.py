"""What is asked: a validated instance, its shop and its objective, and whether a method can take them."""
