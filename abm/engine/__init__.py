"""The compiled event engine. `loop.py` shows the whole order of things."""
