"""The self-initialising quadratic sieve, which collects relations."""
