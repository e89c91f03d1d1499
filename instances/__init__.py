"""Where instances come from: generators, file readers and reference values."""
