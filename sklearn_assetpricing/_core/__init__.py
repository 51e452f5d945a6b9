"""What all methods share. Private: nothing here is part of the public interface."""
