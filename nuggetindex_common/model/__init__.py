"""Records, schema, policy and errors. Imports nothing else from this project."""
