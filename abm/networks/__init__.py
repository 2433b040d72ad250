"""Who is partnered with whom: given graphs, generated graphs, and sexual activity."""
