"""Meridians, meshes and views of them."""
