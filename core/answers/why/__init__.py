"""Why jobs are late, and which machines are the bottleneck."""
