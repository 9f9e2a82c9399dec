"""Linear algebra over GF(2) on packed bits. Nothing here knows of circuits."""
