"""The browser view. Only `app` and `tab` need Solara."""
