"""The papers' equations, written out by hand."""
