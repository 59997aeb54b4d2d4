"""What a story's operator asks for, and what they can know of it from the API's replies."""
