"""One algorithm a file, the decisions they share, and the registry that names them."""
