"""What a matrix looks like to the decoder."""
