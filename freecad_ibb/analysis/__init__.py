"""The analyses, each written once on a Model, and answering in the user's terms."""
