"""Settling by hand what the rules cannot: decisions, the queue, and the local page."""
