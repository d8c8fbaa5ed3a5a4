"""The code behind an algorithm: finding it, sending it to workers, and telling when it has changed."""
