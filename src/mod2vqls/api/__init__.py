"""The public functions, a file a family. They check, delegate and wrap, and hold no algorithm."""
