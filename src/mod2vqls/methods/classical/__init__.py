"""Methods that run no circuit."""
