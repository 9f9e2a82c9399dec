"""What a typed table means: its cells, headings, labels and b."""
