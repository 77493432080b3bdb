"""What both packages stand on, and a reader of the paper can skip.

checks/                  errors for bad arguments
seeds.py, draws.py       random numbers that are the same on every machine
highs.py                 integer programmes, safe from Ctrl-C and forks
jit.py, numba_hooks.py   compiling with numba, and keeping the result
sources.py               the digest of our source files, for the caches
status.py                saying why nothing seems to happen
"""
