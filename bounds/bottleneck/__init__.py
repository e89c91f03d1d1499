"""The bound `bottleneck`: one stage is solved with its real setups, and the others are mere heads and tails."""
