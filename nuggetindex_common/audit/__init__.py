"""Looking into an index: what held when, why, what changed, and what it knew at an earlier date."""
