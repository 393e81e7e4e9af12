"""The questions that can be asked of a model, one to a file. The folders hold their methods."""
