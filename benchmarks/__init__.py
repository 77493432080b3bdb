"""What `make bench` measures. Times are ratios to a baseline timed in the same run."""
