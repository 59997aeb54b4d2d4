"""One call: what the engine and a carrier say to each other, and the facts that give its outcome."""
