"""The browser view. Only `app` and `session` need Solara."""
