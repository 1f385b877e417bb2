"""Speed and memory, as ratios against a peer in the same run. Each `*_cases.py` has a list `CASES`."""
