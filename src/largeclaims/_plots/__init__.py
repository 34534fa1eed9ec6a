"""The pictures. Nothing here imports matplotlib until it draws."""
