"""Users' files in, text and arrays out. Nothing here knows what a building is."""
