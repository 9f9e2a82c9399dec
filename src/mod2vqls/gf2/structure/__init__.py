"""What a matrix shows of its problem: halves and symmetries."""
