"""Many runs: their design, their store, and what can be read from them."""
