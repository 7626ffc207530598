"""From a question to its time, its hits and the context that shows them."""
