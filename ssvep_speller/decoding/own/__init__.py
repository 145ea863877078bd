"""A lab's own scikit-learn classifier as a method."""
