"""Block Wiedemann: kernel vectors from products alone."""
