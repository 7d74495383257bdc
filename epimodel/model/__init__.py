"""The model: the folder to read."""
