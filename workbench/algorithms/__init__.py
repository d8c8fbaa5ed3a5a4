"""One algorithm a file, and the decisions and steps that they share."""
