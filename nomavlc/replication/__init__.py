"""Checking the paper: each of its claims, under each way of reading it.

`choices.py` lists what the paper leaves open, and `claims.py` what it says. `trials.py` computes
the drops, `verdicts.py` has the rules that judge them, and `study.py` runs it all. `readings.py`
sums up the result.
"""
