"""Many solves: sweeps with their cache and workers, summaries, and users on the move."""
