"""Methods that learn from what a back end measured, and in no other way."""
