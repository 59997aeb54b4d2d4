"""The dialects of the voice platforms, each as awkward as its documentation allows."""
