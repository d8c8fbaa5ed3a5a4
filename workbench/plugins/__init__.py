"""How a function is declared, found by name, given its parameters, fingerprinted and shipped."""
