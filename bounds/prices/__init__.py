"""The bound `prices`: machine time has a price, and each job finds its own cheapest way through the shop."""
