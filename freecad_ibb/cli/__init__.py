"""The `freecad-ibb` command."""
