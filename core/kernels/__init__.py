"""What compiled code is built with: the compiler and its cache, vector lanes and random numbers."""
