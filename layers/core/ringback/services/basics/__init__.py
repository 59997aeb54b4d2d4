"""What every use case is given: the runtime, the store, the ports, the log and the stack's own URLs."""
