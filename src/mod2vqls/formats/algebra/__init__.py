"""What typed equations mean: their lines, terms and names."""
