"""Subcarrier allocation: the paper's searches, the optimum, a bound and a joint search."""
