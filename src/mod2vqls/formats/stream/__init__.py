"""From a file to its text: archives, compression and encodings."""
