"""Check callers' arguments, and turn their objects into bits and matrices."""
