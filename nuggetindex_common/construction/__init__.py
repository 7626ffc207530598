"""The four stages that turn documents into nuggets: extract, canonicalize, infer validity, resolve."""
