"""Counts the pairs of vectors at or above a cosine by blocked matrix products: the baseline for `dedup` on vectors.

usage: python3 brute_force.py FILE.npy THRESHOLD
"""
import sys

import numpy as np

BLOCK = 2048

vectors = np.load(sys.argv[1]).astype("f4")
vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
pairs = 0
for start in range(0, len(vectors), BLOCK):
    block = vectors[start : start + BLOCK]
    for other in range(start, len(vectors), BLOCK):
        close = block @ vectors[other : other + BLOCK].T >= float(sys.argv[2])
        pairs += np.count_nonzero(np.triu(close, 1) if other == start else close)
print(pairs, "pairs")
