"""The classical searches: `lightest`, `nearest` and `distance`."""
