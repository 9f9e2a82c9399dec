"""Ways to find light vectors. Each is a generator, as `engine/turns.py` describes."""
