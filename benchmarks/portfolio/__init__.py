"""The shipped portfolio and its selector, on instances that they were not trained on."""
