"""The variational searches behind `lightest` and `nearest`. Neither is a quantum speed-up."""
