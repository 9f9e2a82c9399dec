"""The journal of what a back end measured: its file, and the replay of it."""
