"""Users' files read as text and arrays, and files written whole. Nothing here knows what a building is."""
