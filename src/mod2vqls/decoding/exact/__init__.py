"""The shots that can be decoded exactly."""
