"""A search of a hybrid shop that moves whole batches of a family at its bottleneck. `refine` and `weave` use it."""
