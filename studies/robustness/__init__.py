"""How firm the best position of the key element is when the inputs are uncertain."""
