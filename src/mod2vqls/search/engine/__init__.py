"""What every search runs on."""
