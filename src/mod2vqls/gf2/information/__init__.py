"""Information sets: vectors in systematic form, and a walk among such forms."""
