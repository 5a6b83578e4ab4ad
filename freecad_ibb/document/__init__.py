"""The objects that the workbench stores in a document. docs/stored-format.md has their format."""
