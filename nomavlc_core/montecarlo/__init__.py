"""The machinery behind `sweep`: points, workers and the cache."""
