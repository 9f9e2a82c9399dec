"""Short circuits of CNOTs for a bit matrix. `search` is the way in."""
